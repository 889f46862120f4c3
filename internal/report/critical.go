package report

import (
	"slices"

	"github.com/nyala/nyala/internal/graph"
)

func (t *task) end() int64 { return t.start + t.ms }

// schedule starts each task as soon as all that it waits for has ended, as if there were cores without limit,
// and finds how much later it could end without delaying the whole. It returns the critical path:
// the passed steps, first to last, of a chain that takes longest.
func schedule(tasks []*task) []*task {
	order := slices.Concat(graph.Components(tasks, func(t *task) []*task { return t.waits })...)
	before := make(map[*task]*task, len(order))
	placed := make(map[*task]bool, len(order))
	var last *task
	for _, t := range order {
		for _, w := range t.waits {
			// Only a damaged manifest has a cycle, and so a wait that is not placed yet.
			if placed[w] && (before[t] == nil || w.end() > t.start) {
				before[t], t.start = w, w.end()
			}
		}
		placed[t] = true
		if t.passed && (last == nil || t.end() >= last.end()) {
			last = t
		}
	}
	if last == nil {
		return nil
	}
	for _, t := range order {
		t.slack = last.end() - t.end()
	}
	for _, t := range slices.Backward(order) {
		for _, w := range t.waits {
			w.slack = min(w.slack, t.start+t.slack-w.end())
		}
	}
	var path []*task
	for t := last; t != nil; t = before[t] {
		if t.passed {
			path = append(path, t)
		}
	}
	slices.Reverse(path)
	return path
}
