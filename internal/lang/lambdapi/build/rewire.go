package build

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/nyala/nyala/internal/lang/lambdapi/project"
	"github.com/nyala/nyala/internal/lang/lambdapi/record"
	"github.com/nyala/nyala/internal/lang/lambdapi/resolve"
	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/workspace"
)

// routes lead from a source or a module path to its record. A plan has them only if its sources are regular.
type routes struct {
	Library string // what stands before the path in the name of a module under the library root
	Mounts  []mount
	Why3    []string // the sources that may call a prover
}

type mount struct {
	Dir  string
	Root scan.Path
}

// routesName is no module's, as a path does not end in a slash.
const routesName = "routes/"

func (p Sources) addRoutes(pl *plan.Plan) {
	if !p.Regular() {
		return
	}
	r := routes{Library: libraryPrefix(p.Library)}
	for _, m := range p.Mounts {
		r.Mounts = append(r.Mounts, mount{m.Dir, m.Root})
	}
	for _, m := range p.Modules {
		if m.Why3 {
			r.Why3 = append(r.Why3, m.Source())
		}
	}
	pl.Record(routesName, r)
}

// A planned module is one that has a step.
type planned struct {
	record.Module
	path scan.Path
	id   string
}

// Rewire serves an edit that only changes which modules of the workspace a module requires.
func Rewire(ws *workspace.Workspace, file string, stored func(name string) []byte) *plan.Rewiring {
	var r routes
	scanned := resolve.ScanAgain(ws, file)
	if scanned == nil || scanned.Why3 || json.Unmarshal(stored(routesName), &r) != nil || slices.Contains(r.Why3, file) {
		return nil
	}
	const prefix = project.Language + ":"
	read := func(name string) (m planned, found bool) {
		m.id = prefix + name
		return m, json.Unmarshal(stored(name), &m.Module) == nil
	}
	find := func(path scan.Path) planned {
		m, found := read(string(path))
		if !found {
			m, _ = read(r.Library + string(path)) // with none it has no name
		}
		m.path = path
		return m
	}
	var edited planned
	for _, m := range r.Mounts {
		if rel, below := workspace.Below(m.Dir, workspace.Stem(file)); below && edited.Src.Path != file {
			edited = find(m.Root.Join(scan.Path(rel)))
		}
	}
	if edited.Src.Path != file {
		return nil
	}
	var needs []planned
	for _, req := range scanned.Requires {
		// An installed module has a step only while some module needs it.
		dep := find(req.Path)
		if dep.Module.Module != req.Written || dep.Digest != "" && !slices.Contains(edited.Deps, dep.id) {
			return nil
		}
		needs = append(needs, dep)
	}
	slices.SortFunc(needs, func(a, b planned) int { return cmp.Compare(a.path, b.path) })
	var deps, groups []string
	for _, dep := range slices.CompactFunc(needs, func(a, b planned) bool { return a.path == b.path }) {
		deps, groups = append(deps, dep.id), append(groups, dep.Object)
	}
	for _, id := range edited.Deps {
		if dep, _ := read(id[len(prefix):]); dep.Digest != "" && !slices.Contains(deps, id) {
			return nil
		}
	}
	edited.Deps = deps
	return &plan.Rewiring{Action: record.Check, Record: plan.NewRecord(edited.id, edited.Module), Groups: func([]string) []string { return groups }}
}
