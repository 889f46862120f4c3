package resolve

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang/lambdapi/project"
	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
	"github.com/nyala/nyala/internal/workspace"
)

func (p *Sources) reportUnresolved(r scan.Require, owner *project.Mount) {
	var d *diag.Diagnostic
	switch {
	case owner.IsLibrary:
		d = p.Imports.Unresolved(r.Pos, "no module %s in the workspace or under the library root %s", r.Written, owner.Dir)
	case r.Path == owner.Root:
		p.Imports.Unresolved(r.Pos, "%s is a root path, not a module", r.Written).Hintf("require each module under it by its own path")
		return
	default:
		d = p.Imports.Unresolved(r.Pos, "no module %s under %s", scan.Path(r.Path.Below(owner.Root)), owner.Root.Plain())
	}
	switch beside := p.beside(r); {
	case beside != nil && r.Path.Parent() == "":
		d.Causef("%s", deduktiHint(beside))
	case beside != nil:
		d.Causef("a module path is never relative: %s is %s", beside.Source(), beside.Name)
	default:
		if p.causes[place{owner, r.Path}] == "" {
			p.causes[place{owner, r.Path}] = p.explain(r.Path, owner)
		}
		d.Causef("%s", p.causes[place{owner, r.Path}])
	}
}

// explain returns the cause of a path that leads to no module, and its remedy.
func (p *Sources) explain(missing scan.Path, owner *project.Mount) string {
	file := p.sourceIn(owner, missing)
	if file == "" && owner.IsLibrary {
		file = p.sourceIn(&project.Mount{Package: graph.Package{Dir: "."}}, missing)
	}
	switch {
	case file != "" && p.moduleAt(file) != nil:
		return fmt.Sprintf("%s is the module %s", p.moduleAt(file).Source(), p.moduleAt(file).Name)
	case file != "":
		file = p.WS.Locate(".", file)
		return cmp.Or(p.WS.LeftOut(project.Language, file), file+" is no module: it does not look like Lambdapi, or a root path hides it")
	case !owner.IsLibrary && p.sourceIn(p.LibraryOf(owner.Dir), missing) != "":
		return fmt.Sprintf("it is installed, but %s hides all that is installed under %s", owner.Describe(), owner.Root.Plain())
	}
	wanted := path.Join(owner.Dir, missing.Below(owner.Root)) + ".lp"
	if workspace.Inside(wanted) {
		if hint := cmp.Or(p.Imports.Maker(path.Dir(wanted), path.Base(wanted)), p.Imports.Submodule(wanted)); hint != "" {
			return hint
		}
	}
	if near := p.misspelt(missing, owner); near != nil {
		return fmt.Sprintf("did you mean %s (%s)?", near.Name, near.Source())
	}
	library := missing.Library()
	switch {
	case !owner.IsLibrary:
		return "it would be " + wanted
	case p.WS.Host.Stat(p.WS.Abs(path.Join(owner.Dir, library))).IsDir():
		return fmt.Sprintf("%s is installed without it: install the package or the version that has it", library)
	}
	return cmp.Or(
		p.Imports.Sibling(library, []string{project.PackageFile}, func(data []byte) bool { return project.RootIn(data).Library() == library }),
		p.Imports.Absent(library, fmt.Sprintf("nothing is installed under %s: install its package, or say where it is with --map-dir, --lib-root or the directive %s_prefix",
			library, project.Language)))
}

// misspelt returns the module whose path differs from another by a slip in one part, or nil.
func (p *Sources) misspelt(missing scan.Path, owner *project.Mount) *Module {
	parts := strings.Split(string(missing), "/")
	for i, part := range slices.Backward(parts) {
		before, after := strings.Join(append(parts[:i:i], ""), "/"), strings.Join(append([]string{""}, parts[i+1:]...), "/")
		near, ok := p.Imports.Nearest(part, func(yield func(string) bool) {
			for other := range p.byPlace {
				rest, starts := strings.CutPrefix(string(other.path), before)
				if middle, ends := strings.CutSuffix(rest, after); (other.library == nil || other.library == owner) && starts && ends && !yield(middle) {
					return
				}
			}
		})
		if ok {
			return p.findIn(owner, scan.Path(before+near+after))
		}
	}
	return nil
}

// beside returns the module that a require would name if paths were relative to its file, or nil.
func (p *Sources) beside(r scan.Require) *Module {
	return p.byStem[path.Join(path.Dir(r.Pos.File), string(r.Path))]
}

func deduktiHint(meant *Module) string {
	return fmt.Sprintf(`#REQUIRE looks only in the library root: for %s, put "# gazelle:%s ." in the BUILD or %s file beside it`,
		meant.Source(), project.LibRootKey, workspace.SettingsFile)
}
