package resolve

import (
	"fmt"
	"maps"
	"path"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang/lambdapi/project"
	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
	"github.com/nyala/nyala/internal/workspace"
)

func (p *Sources) reportUnresolved(r scan.Require, owner *project.Mount) {
	var d *diag.Diagnostic
	if owner == p.Library {
		d = p.Imports.Unresolved(r.Pos, "no module %s in the workspace or under the library root %s", r.Written, owner.Dir).
			Hintf("install its package, or say where it is with --map-dir, --lib-root or the directive %s_prefix", project.Language)
	} else {
		d = p.Imports.Unresolved(r.Pos, "no module %s under %s", scan.Path(r.Path.Below(owner.Root)), owner.Root.Plain()).
			Hintf("it would be %s.lp", path.Join(owner.Dir, r.Path.Below(owner.Root)))
		if r.Path == owner.Root {
			d.Message, d.Hint = r.Written+" is a root path, not a module", "require each module under it by its own path"
			return
		}
	}
	file := p.sourceIn(owner, r.Path)
	if file == "" && owner == p.Library {
		file = p.sourceIn(&project.Mount{Package: graph.Package{Dir: "."}}, r.Path)
	}
	switch beside := p.beside(r); {
	case beside != nil && r.Path.Parent() == "":
		d.Hint = deduktiHint(beside)
	case beside != nil:
		d.Hintf("a module path is never relative: %s is %s", beside.Source(), beside.Name)
	case file != "" && p.moduleAt(file) != nil:
		d.Hintf("%s is the module %s", p.moduleAt(file).Source(), p.moduleAt(file).Name)
	case file != "":
		d.Hintf("%s is left out by a directive or by its name", p.WS.Locate(".", file))
	case owner != p.Library && p.sourceIn(p.Library, r.Path) != "":
		d.Hintf("it is installed, but %s hides all that is installed under %s", owner.Describe(), owner.Root.Plain())
	default:
		names := func(yield func(string) bool) {
			maps.Keys(p.ByPath)(func(path scan.Path) bool { return yield(string(path)) })
		}
		if near, ok := p.Imports.Nearest(string(r.Path), names); ok {
			d.Hintf("did you mean %s (%s)?", p.ByPath[scan.Path(near)].Name, p.ByPath[scan.Path(near)].Source())
		}
	}
}

// beside returns the module that a require would name if paths were relative to its file, or nil.
func (p *Sources) beside(r scan.Require) *Module {
	return p.byStem[path.Join(path.Dir(r.Pos.File), string(r.Path))]
}

func deduktiHint(meant *Module) string {
	return fmt.Sprintf(`#REQUIRE looks only in the library root: for %s, put "# gazelle:%s ." in the BUILD or %s file beside it`,
		meant.Source(), project.LibRootKey, workspace.SettingsFile)
}
