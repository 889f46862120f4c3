package graph

import "slices"

// A Link is one step of an import chain.
type Link struct {
	Importer *Module
	Import   *Import
}

// Chain returns a shortest chain of imports that leads from one module to another, or nil.
func Chain(from, to *Module) []Link {
	return shortestChain(from, to, func(*Module) bool { return true })
}

func shortestChain(from, to *Module, allowed func(*Module) bool) []Link {
	reachedBy := map[*Module]Link{}
	for queue := []*Module{from}; len(queue) > 0; queue = queue[1:] {
		m := queue[0]
		for i := range m.Imports {
			next := m.Imports[i].Module
			if next == to {
				chain := []Link{{m, &m.Imports[i]}}
				for ; m != from; m = reachedBy[m].Importer {
					chain = append(chain, reachedBy[m])
				}
				slices.Reverse(chain)
				return chain
			}
			if _, seen := reachedBy[next]; next != nil && next != from && !seen && allowed(next) {
				reachedBy[next] = Link{m, &m.Imports[i]}
				queue = append(queue, next)
			}
		}
	}
	return nil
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
