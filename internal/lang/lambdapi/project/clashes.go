package project

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// checkRootPaths applies the manual's rules, which the checker does not.
func (l *Layout) checkRootPaths(ws *workspace.Workspace) {
	const forbidden = "Lambdapi's manual forbids it, as the two would be installed in one directory; change one"
	for _, m := range l.Mounts {
		if m.Root == "" || m == l.Loose || m.Faulty {
			continue
		}
		if outer := l.Owner(m.Root.Parent()); outer != l.Library && outer != l.Loose {
			ws.Diags.Warnf(m.Pos, "the root path %s extends %s, that of %s", m.Root.Plain(), outer.Root.Plain(), outer.Describe()).Hintf(forbidden)
		}
		if m.File == "" {
			continue
		}
		library := l.Destination(ws, m)
		if m.Root.Library() == "std" && holdsAnotherStd(ws, library, m) {
			ws.Diags.Warnf(m.Pos, "the root path std is reserved for the standard library, which is installed in %s", filepath.Join(library, "std")).
				Hintf("choose another root path: this package hides what is installed under %s", m.Root.Plain())
			continue
		}
		for _, c := range l.Clashes(ws, m, library) {
			if c.Root != m.Root {
				ws.Diags.Warnf(m.Pos, "%s", c.Describe(m)).Hintf(forbidden + ", or uninstall that package")
			}
		}
	}
}

// A Clash is an installed package whose root path is that of one of ours, or a prefix or an extension of it.
type Clash struct {
	Name, Dir string
	Root      scan.Path
}

// Describe says how it clashes with a package.
func (c Clash) Describe(m *Mount) string {
	how := "is also that"
	if len(c.Root) < len(m.Root) {
		how = "extends " + c.Root.Plain() + ", that"
	} else if c.Root != m.Root {
		how = "is a prefix of " + c.Root.Plain() + ", that"
	}
	return fmt.Sprintf("the root path %s %s of the package %q, which is installed in %s", m.Root.Plain(), how, c.Name, c.Dir)
}

// Clashes looks in an absolute library root. It leaves out the installed copies of the workspace's packages.
func (l *Layout) Clashes(ws *workspace.Workspace, m *Mount, library string) (clashes []Clash) {
	files := ws.Host.Tree(filepath.Join(library, filepath.FromSlash(string(m.Root))), PackageFile)
	for p := m.Root.Parent(); p != ""; p = p.Parent() {
		files = append(files, filepath.Join(library, filepath.FromSlash(string(p)), PackageFile))
	}
	for _, file := range files {
		name, installed := installedName(ws, file)
		root := scan.Path(workspace.Rel(library, filepath.Dir(file)))
		if own := l.byRoot[root]; installed && (own == nil || own.Name != cmp.Or(name, root.Plain())) {
			clashes = append(clashes, Clash{name, filepath.Dir(file), root})
		}
	}
	return clashes
}

func installedName(ws *workspace.Workspace, file string) (name string, installed bool) {
	data, err := ws.Host.ReadFile(file)
	return parsePackageFile(PackageFile, data, &diag.List{}).name, err == nil && filepath.Base(file) == PackageFile
}

// holdsAnotherStd reports whether something is installed under std that is not a copy of the package m.
func holdsAnotherStd(ws *workspace.Workspace, library string, m *Mount) bool {
	if library == ws.Root {
		return false
	}
	own := filepath.Join(library, filepath.FromSlash(string(m.Root)))
	name, installed := installedName(ws, filepath.Join(own, PackageFile))
	return slices.ContainsFunc(ws.Host.Tree(filepath.Join(library, "std"), SourceSuffixes...), func(file string) bool {
		return !installed || name != m.Name || !strings.HasPrefix(file, own+string(filepath.Separator))
	})
}
