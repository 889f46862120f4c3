package graph

import (
	"slices"

	"github.com/nyala/nyala/internal/diag"
)

// Components returns the strongly connected components of all that nodes reach.
// A component comes after those that it depends on. Long chains use no call stack.
func Components[T comparable](nodes []T, deps func(T) []T) [][]T {
	type frame struct {
		node       T
		rest       []T
		index, low int
	}
	const finished = int(^uint(0) >> 1)
	var (
		components [][]T
		open       []T
		frames     []frame
	)
	// A node's index is its place in open, counted from 1.
	index := make(map[T]int, len(nodes))
	enter := func(n T) {
		open = append(open, n)
		index[n] = len(open)
		frames = append(frames, frame{n, deps(n), len(open), len(open)})
	}
	for _, start := range nodes {
		if index[start] == 0 {
			enter(start)
		}
		for len(frames) > 0 {
			top := &frames[len(frames)-1]
			if len(top.rest) > 0 {
				next := top.rest[0]
				top.rest = top.rest[1:]
				if seen := index[next]; seen == 0 {
					enter(next)
				} else {
					top.low = min(top.low, seen)
				}
				continue
			}
			frames = frames[:len(frames)-1]
			if top.low < top.index {
				parent := &frames[len(frames)-1]
				parent.low = min(parent.low, top.low)
				continue
			}
			component := slices.Clone(open[top.index-1:])
			open = open[:top.index-1]
			for _, n := range component {
				index[n] = finished
			}
			components = append(components, component)
		}
	}
	return components
}

// ReportCycles adds an error for each knot of modules that import each other,
// with one shortest cycle of it shown edge by edge.
func ReportCycles(modules []*Module, diags *diag.List) {
	for _, component := range Components(modules, (*Module).imported) {
		first := slices.MinFunc(component, compareModules)
		if len(component) == 1 && !slices.ContainsFunc(first.Imports, func(imp Import) bool { return imp.Module == first }) {
			continue
		}
		members := make(map[*Module]bool, len(component))
		for _, m := range component {
			members[m] = true
		}
		chain := shortestChain([]*Module{first}, func(imp *Import) bool { return imp.Module == first }, func(m *Module) bool { return members[m] })
		d := diags.Errorf(chain[0].Import.Pos, "import cycle through %s", first.Name)
		for _, link := range chain {
			d.Notef("%s: %s imports %s", link.Import.Pos, link.Importer.Name, link.Import.Module.Name)
		}
		d.Hintf("remove one of these imports, or move what the modules share into a new one")
	}
}
