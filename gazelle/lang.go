// Package gazelle is Nyala's Gazelle extension. Add @nyala//gazelle to the languages of a gazelle_binary.
//
// It resolves the whole workspace with the code that the Ninja generator uses, whatever directories Gazelle
// is asked to update. So a partial run gives the deps of a full one, and Gazelle's index is not needed.
package gazelle

import (
	"context"
	"fmt"
	"os"

	"github.com/bazelbuild/bazel-gazelle/language"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/all"
	"github.com/nyala/nyala/internal/workspace"
)

// NewLanguage returns the extension, which serves all of Nyala's languages under the name "nyala".
func NewLanguage() language.Language {
	return &extension{kinds: knownKinds(all.Languages)}
}

type extension struct {
	language.BaseLang
	language.BaseLifecycleManager

	kinds      map[string]*kind
	directives []workspace.Directive // from flags
	workDir    string                // where the user is
	loaded     *lang.Loaded
	layout     *layout // nil after a fault
}

func (*extension) Name() string { return "nyala" }

// load resolves the workspace when the first directory asks for rules.
func (e *extension) load(root string) {
	if e.loaded != nil {
		return
	}
	e.loaded = lang.Load(root, workspace.Options{Directives: e.directives}, all.Languages)
	if checkBuildFiles(e.loaded.Workspace); !e.loaded.Diags.Failed() {
		if l := newLayout(e.loaded, e.kinds); !e.loaded.Diags.Failed() {
			e.layout = l
		}
	}
}

// DoneGeneratingRules prints the faults. It is the last call if Gazelle has found some of its own.
func (e *extension) DoneGeneratingRules() {
	if e.loaded != nil {
		fmt.Fprint(os.Stderr, e.loaded.Diags.From(e.loaded.Root, e.workDir))
	}
}

// AfterResolvingDeps runs before any file is written. An extension has no other way to fail than to exit.
func (e *extension) AfterResolvingDeps(context.Context) {
	if e.loaded != nil && e.loaded.Diags.Failed() {
		os.Exit(1)
	}
}
