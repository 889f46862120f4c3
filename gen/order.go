package gen

import (
	"slices"

	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/plan"
)

// longChainsFirst orders steps by the length of the longest chain that waits for them.
// Of the steps that are ready, Ninja 1.11 starts the one that is written first. Later versions count chains themselves.
func longChainsFirst(steps []*plan.Step, wiring *plan.Wiring) []*plan.Step {
	// The nodes are the steps, then the markers that have edges of their own.
	inputs := make([][]string, len(steps))
	maker := make(map[string]int, len(steps))
	node := make(map[*plan.Step]int, len(steps))
	for i, s := range steps {
		inputs[i], node[s] = wiring.Inputs[s], i
		for _, out := range slices.Concat(s.Outputs, s.Digests) {
			maker[out] = i
		}
	}
	for _, m := range wiring.Markers {
		if maker[m.File] = node[m.Step]; m.Step == nil {
			maker[m.File], inputs = len(inputs), append(inputs, m.Members)
		}
	}
	nodes, deps := make([]int, len(inputs)), make([][]int, len(inputs))
	for i, files := range inputs {
		nodes[i] = i
		for _, file := range files {
			deps[i] = append(deps[i], maker[file])
		}
	}
	waiting := make([]int, len(nodes))
	for _, component := range slices.Backward(graph.Components(nodes, func(i int) []int { return deps[i] })) {
		i := component[0]
		if i < len(steps) {
			waiting[i]++
		}
		for _, dep := range deps[i] {
			waiting[dep] = max(waiting[dep], waiting[i])
		}
	}
	order := nodes[:len(steps)]
	slices.SortFunc(order, func(a, b int) int {
		if waiting[a] != waiting[b] {
			return waiting[b] - waiting[a]
		}
		return a - b
	})
	ordered := make([]*plan.Step, len(steps))
	for i, n := range order {
		ordered[i] = steps[n]
	}
	return ordered
}
