package graph

import "slices"

// A Link is one step of an import chain.
type Link struct {
	Importer *Module
	Import   *Import
}

// Chain returns a shortest chain of imports that leads from one module to another, or nil.
func Chain(from, to *Module) []Link {
	return Search([]*Module{from}, func(imp *Import) bool { return imp.Module == to })
}

// Search returns a shortest chain of imports that leads from one of some modules to a wanted import, or nil.
func Search(from []*Module, wanted func(*Import) bool) []Link {
	return shortestChain(from, wanted, func(*Module) bool { return true })
}

func shortestChain(from []*Module, wanted func(*Import) bool, allowed func(*Module) bool) []Link {
	reachedBy := map[*Module]Link{}
	for _, m := range from {
		reachedBy[m] = Link{}
	}
	for queue := slices.Clone(from); len(queue) > 0; queue = queue[1:] {
		m := queue[0]
		for i := range m.Imports {
			link := Link{m, &m.Imports[i]}
			if wanted(link.Import) {
				var chain []Link
				for ; link.Importer != nil; link = reachedBy[link.Importer] {
					chain = append(chain, link)
				}
				slices.Reverse(chain)
				return chain
			}
			next := link.Import.Module
			if _, seen := reachedBy[next]; next != nil && !seen && allowed(next) {
				reachedBy[next] = link
				queue = append(queue, next)
			}
		}
	}
	return nil
}

// Affected returns the modules that read one of the files, belong to a package whose file is one,
// or import such a module, by source path. A blocked module counts too, as its imports may not all be known.
func (g *Graph) Affected(files map[string]bool) []*Module {
	var start []*Module
	importers := map[*Module][]*Module{}
	for _, m := range g.Modules() {
		if len(files) > 0 && m.Blocked() || slices.ContainsFunc(m.Files(), func(f string) bool { return files[f] }) {
			start = append(start, m)
		}
		for _, dep := range m.Deps() {
			importers[dep] = append(importers[dep], m)
		}
	}
	affected := Closure(start, func(m *Module) []*Module { return importers[m] })
	slices.SortFunc(affected, compareModules)
	return affected
}

// Closure returns start and all that it reaches, each once, nearest first.
func Closure[T comparable](start []T, next func(T) []T) []T {
	var all []T
	seen := map[T]bool{}
	visit := func(nodes []T) {
		for _, n := range nodes {
			if !seen[n] {
				seen[n] = true
				all = append(all, n)
			}
		}
	}
	visit(start)
	for i := 0; i < len(all); i++ {
		visit(next(all[i]))
	}
	return all
}
