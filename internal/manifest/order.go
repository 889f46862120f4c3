package manifest

import (
	"slices"

	"github.com/nyala/nyala/internal/plan"
)

// longChainsFirst orders steps by the length of the longest chain that waits for them.
// Of the steps that are ready, Ninja 1.11 starts the one that is written first. Later versions count chains themselves.
func longChainsFirst(steps []*plan.Step, wiring *plan.Wiring) []*plan.Step {
	deps := dependencies(steps, wiring)
	users := make([]int, len(deps))
	for _, list := range deps {
		for _, dep := range list {
			users[dep]++
		}
	}
	// A node is counted when all its users have been.
	ready, waiting := make([]int, 0, len(deps)), make([]int, len(deps))
	for i := range deps {
		if users[i] == 0 {
			ready = append(ready, i)
		}
	}
	for ; len(ready) > 0; ready = ready[1:] {
		i := ready[0]
		if i < len(steps) {
			waiting[i]++
		}
		for _, dep := range deps[i] {
			waiting[dep] = max(waiting[dep], waiting[i])
			if users[dep]--; users[dep] == 0 {
				ready = append(ready, dep)
			}
		}
	}
	byLength := make([][]*plan.Step, len(steps)+1)
	for i, s := range steps {
		byLength[waiting[i]] = append(byLength[waiting[i]], s)
	}
	slices.Reverse(byLength)
	return slices.Concat(byLength...)
}

// dependencies returns what each node waits for. The nodes are the steps, then the markers that have edges of their own.
func dependencies(steps []*plan.Step, wiring *plan.Wiring) [][]int {
	inputs := make([][]string, len(steps))
	count := len(wiring.Markers)
	for _, s := range steps {
		count += len(s.Outputs) + len(s.Digests)
	}
	maker := make(map[string]int, count)
	for i, s := range steps {
		inputs[i] = wiring.Inputs[s]
		for _, outputs := range [...][]string{s.Outputs, s.Digests} {
			for _, out := range outputs {
				maker[out] = i
			}
		}
	}
	for _, m := range wiring.Markers {
		if m.Step != nil {
			maker[m.File] = maker[m.Step.Outputs[0]]
		} else {
			maker[m.File], inputs = len(inputs), append(inputs, m.Members)
		}
	}
	deps := make([][]int, len(inputs))
	for i, files := range inputs {
		deps[i] = make([]int, 0, len(files))
		for _, file := range files {
			if dep, made := maker[file]; made {
				deps[i] = append(deps[i], dep)
			}
		}
	}
	return deps
}
