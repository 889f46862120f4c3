package resolve

import (
	"strings"

	"github.com/nyala/nyala/internal/diag"
)

// distance measures the way between two directories. Any number of steps down is less than one step up.
func distance(from, to string) int {
	if from == to {
		return 0
	}
	up, down := parts(from), parts(to)
	for len(up) > 0 && len(down) > 0 && up[0] == down[0] {
		up, down = up[1:], down[1:]
	}
	return len(up)<<16 + len(down)
}

func parts(dir string) []string {
	if dir == "." {
		return nil
	}
	return strings.Split(dir, "/")
}

// least returns the candidates with the lowest rank. One with a negative rank is out of the question.
func least[T any](candidates []T, rank func(T) int) []T {
	var best []T
	lowest := 0
	for _, c := range candidates {
		switch r := rank(c); {
		case r < 0:
		case len(best) == 0 || r < lowest:
			best, lowest = append(best[:0], c), r
		case r == lowest:
			best = append(best, c)
		}
	}
	return best
}

func nearest(modules []*module, dir string) []*module {
	return least(modules, func(m *module) int { return distance(dir, m.Unit.Dir.Path) })
}

// choose returns the one module that a name means, or nil. Of several it reports the choice, and returns the first.
func (s *Sources) choose(name string, pos diag.Pos, modules []*module, hint string) *module {
	if len(modules) == 0 {
		return nil
	}
	if len(modules) > 1 && !s.peeking {
		fault := s.WS.Diags.Errorf(pos, "%d modules called %s are equally near", len(modules), name).Hintf("%s", hint)
		for _, m := range modules[:min(len(modules), 10)] {
			fault.Notef("%s", m.Pos)
		}
	}
	return modules[0]
}

const renameOrExclude = "rename all but one, or leave them out with an exclude directive"
