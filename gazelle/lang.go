// Package gazelle is Nyala's Gazelle extension. Add @nyala//gazelle to the languages of a gazelle_binary.
//
// It resolves the whole workspace with the code that the Ninja generator uses, whatever directories Gazelle
// is asked to update. So a partial run gives the deps of a full one, and Gazelle's index is not needed.
package gazelle

import (
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"

	"github.com/bazelbuild/bazel-gazelle/language"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/generate"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/all"
	"github.com/nyala/nyala/internal/repository"
	"github.com/nyala/nyala/internal/target"
	"github.com/nyala/nyala/internal/workspace"
)

// NewLanguage returns the extension, which serves all of Nyala's languages under the name "nyala".
func NewLanguage() language.Language {
	return &extension{kinds: knownKinds(all.Languages)}
}

type extension struct {
	language.BaseLang
	language.BaseLifecycleManager

	kinds        map[string]*kind
	directives   []workspace.Directive // from flags
	workDir      string                // where the user is
	repositories []string              // from flags: NAME=INDEX
	index        string                // the file to list this repository's modules in
	loaded       *lang.Loaded
	layout       *layout
	faults
}

func (*extension) Name() string { return "nyala" }

// load resolves the workspace when the first directory asks for rules.
func (e *extension) load(root string) {
	if e.loaded != nil {
		return
	}
	foreign, faults := repository.Modules(root, e.repositories)
	e.loaded = lang.Load(root, workspace.Options{Directives: e.directives, Maker: e.maker(root), Foreign: foreign}, all.Languages)
	for _, d := range faults {
		e.loaded.Diags.Add(d)
	}
	checkBuildFiles(e.loaded.Workspace)
	e.layout = newLayout(e.loaded, e.kinds)
	if e.index != "" {
		if err := e.writeIndex(); err != nil {
			e.loaded.Diags.Errorf(diag.Pos{}, "%v", err)
		}
	}
	e.findFaultyPackages()
}

// maker keeps the made sources, whose imports we need, in the user's cache directory, or else the temporary one.
func (e *extension) maker(root string) *generate.Maker {
	dir, err := os.UserCacheDir()
	if err != nil {
		dir = filepath.Join(os.TempDir(), rand.Text())
	}
	dir = filepath.Join(dir, "nyala", fmt.Sprintf("made-%x", sha256.Sum256([]byte(root))))
	return &generate.Maker{Dir: dir, View: diag.View{Root: root, Dir: e.workDir}, Messages: os.Stderr}
}

// writeIndex lists the modules and their targets, for the Gazelle of a workspace that uses this repository.
func (e *extension) writeIndex() error {
	labels := map[target.File]string{}
	for _, p := range e.layout.placed {
		if src, ok := p.Attrs["src"].(target.File); ok && p.Kind != fileKind {
			labels[src] = shortLabel(p.pkg.dir, p.name, "")
		}
	}
	index := repository.Index{}
	for _, part := range e.loaded.Parts {
		for _, pkg := range part.Packages() {
			for _, m := range pkg.Modules {
				if label := labels[target.File(m.Source())]; label != "" {
					index[part.Language.Name] = append(index[part.Language.Name], workspace.Foreign{Name: m.Name, Label: label})
				}
			}
		}
	}
	return index.Write(e.index)
}
