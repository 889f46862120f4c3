package lambdapi

import (
	"fmt"
	"maps"
	"path"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/workspace"
)

// maxSuggestions bounds the searches for a near name, each of which reads all names.
const maxSuggestions = 100

func (p *project) reportUnresolved(r require, owner *mount) {
	var d *diag.Diagnostic
	if owner == p.library {
		d = lang.Unresolved(p.ws, language, r.pos, "no module %s in the workspace or under the library root %s", r.written, owner.Dir).
			Hintf("install its package, or say where it is with --map-dir, --lib-root or the directive %s_prefix", language)
	} else {
		d = lang.Unresolved(p.ws, language, r.pos, "no module %s under %s", modPath(r.path.below(owner.root)), owner.root.plain()).
			Hintf("it would be %s.lp", path.Join(owner.Dir, r.path.below(owner.root)))
		if r.path == owner.root {
			d.Message, d.Hint = r.written+" is a root path, not a module", "require each module under it by its own path"
			return
		}
	}
	file := p.sourceIn(owner, r.path)
	if file == "" && owner == p.library {
		file = p.sourceIn(&mount{Package: graph.Package{Dir: "."}}, r.path)
	}
	switch beside := p.beside(r); {
	case beside != nil && r.path.parent() == "":
		d.Hint = deduktiHint(beside)
	case beside != nil:
		d.Hintf("a module path is never relative: %s is %s", beside.Source(), beside.Name)
	case file != "" && p.moduleAt(file) != nil:
		d.Hintf("%s is the module %s", p.moduleAt(file).Source(), p.moduleAt(file).Name)
	case file != "":
		d.Hintf("%s is left out by a directive or by its name", p.ws.Locate(".", file))
	case owner != p.library && p.sourceIn(p.library, r.path) != "":
		d.Hintf("it is installed, but %s hides all that is installed under %s", owner.describe(), owner.root.plain())
	case p.suggestions < maxSuggestions:
		p.suggestions++
		names := func(yield func(string) bool) {
			maps.Keys(p.byPath)(func(path modPath) bool { return yield(string(path)) })
		}
		if near, ok := diag.Nearest(string(r.path), names); ok {
			d.Hintf("did you mean %s (%s)?", p.byPath[modPath(near)].Name, p.byPath[modPath(near)].Source())
		}
	}
}

// beside returns the module that a require would name if paths were relative to its file, or nil.
func (p *project) beside(r require) *module {
	return p.byStem[path.Join(path.Dir(r.pos.File), string(r.path))]
}

func deduktiHint(meant *module) string {
	return fmt.Sprintf(`#REQUIRE looks only in the library root: for %s, put "# gazelle:%s ." in the BUILD or %s file beside it`,
		meant.Source(), libRootKey, workspace.SettingsFile)
}
