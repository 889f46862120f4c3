package graph

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestComponentsAgreeWithReachability(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		edges := make([][]int, 1+random.IntN(9))
		nodes := random.Perm(len(edges))
		for range random.IntN(2 * len(edges)) {
			from := random.IntN(len(edges))
			edges[from] = append(edges[from], random.IntN(len(edges)))
		}
		deps := func(n int) []int { return edges[n] }
		place := map[int]int{}
		for i, component := range Components(nodes, deps) {
			for _, n := range component {
				place[n] = i
			}
		}
		reaches := func(a, b int) bool { return slices.Contains(Closure([]int{a}, deps), b) }
		for _, a := range nodes {
			for _, b := range nodes {
				if len(place) != len(nodes) || (place[a] == place[b]) != (reaches(a, b) && reaches(b, a)) || reaches(a, b) && place[b] > place[a] {
					t.Fatalf("%v: %d and %d are placed at %v", edges, a, b, place)
				}
			}
		}
	}
}

func TestALongChain(t *testing.T) {
	modules := make([]*Module, 100_000)
	for i := range modules {
		if modules[i] = (&Module{Sources: []string{"m"}}); i > 0 {
			modules[i-1].Imports = []Import{{Module: modules[i]}}
		}
	}
	last := modules[len(modules)-1]
	if components := Components(modules, (*Module).Deps); len(components) != len(modules) || components[0][0] != last {
		t.Errorf("%d components", len(components))
	}
	if chain := Chain(modules[0], last); len(chain) != len(modules)-1 || Chain(last, modules[0]) != nil {
		t.Errorf("a chain of %d", len(chain))
	}
}
