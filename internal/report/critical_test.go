package report

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/manifest"
	"github.com/nyala/nyala/internal/plan"
)

func passed(name string, ms int64, waits ...*task) *task {
	return &task{action: name, passed: true, ms: ms, waits: waits}
}

func actions(tasks []*task) string {
	var names []string
	for _, t := range tasks {
		names = append(names, t.action)
	}
	return strings.Join(names, " ")
}

func TestCriticalPath(t *testing.T) {
	base := passed("base", 10)
	slow := passed("slow", 50, base)
	quick := passed("quick", 5, passed("a", 5, passed("b", 5, base)))
	marker := &task{waits: []*task{quick, slow}}
	if got := actions(schedule([]*task{passed("top", 1, marker), passed("alone", 60)})); got != "base slow top" {
		t.Errorf("time must decide, not the number of steps: got %q", got)
	}
	if quick.start != 20 || quick.slack != 35 || slow.slack != 0 {
		t.Errorf("quick is %+v and slow %+v", quick, slow)
	}

	loop := passed("loop", 1)
	loop.waits = []*task{passed("back", 2, loop)}
	for name, c := range map[string]struct {
		tasks []*task
		want  string
	}{
		"no steps":          {nil, ""},
		"none has passed":   {[]*task{{action: "a"}}, ""},
		"none waits":        {[]*task{passed("a", 1), passed("b", 3), passed("c", 2)}, "b"},
		"the last failed":   {[]*task{{action: "c", waits: []*task{passed("b", 1, passed("a", 1))}}}, "a b"},
		"no time at all":    {[]*task{passed("b", 0, passed("a", 0))}, "a b"},
		"a damaged listing": {[]*task{loop}, "loop back"},
	} {
		if got := actions(schedule(c.tasks)); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

// longest tries every chain that ends in one of the tasks.
func longest(tasks []*task) (ms int64) {
	for _, t := range tasks {
		ms = max(ms, t.ms+longest(t.waits))
	}
	return ms
}

func TestScheduleAgreesWithTryingEveryChain(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		var tasks []*task
		for range 1 + random.IntN(9) {
			waits := slices.DeleteFunc(slices.Clone(tasks), func(*task) bool { return random.IntN(3) > 0 })
			tasks = append(tasks, passed("", random.Int64N(20), waits...))
		}
		random.Shuffle(len(tasks), func(i, j int) { tasks[i], tasks[j] = tasks[j], tasks[i] })
		path, want := schedule(tasks), longest(tasks)
		var sum int64
		for i, step := range path {
			if step.start != sum || i > 0 && !slices.Contains(step.waits, path[i-1]) {
				t.Fatalf("seed %d: the path breaks at %d", seed, i)
			}
			sum += step.ms
		}
		if sum != want {
			t.Fatalf("seed %d: the path takes %d, want %d", seed, sum, want)
		}
		for _, step := range tasks {
			step.ms += step.slack + 1
			if got := longest(tasks); got != want+1 {
				t.Fatalf("seed %d: 1 ms beyond a slack of %d makes the build take %d, want %d", seed, step.slack, got, want+1)
			}
			step.ms -= step.slack + 1
		}
	}
}

func TestWaitsAreReadFromTheGeneratorsManifest(t *testing.T) {
	p := &plan.Plan{}
	add := func(name, output string, needs plan.Needs) *plan.Step {
		return p.Add(&plan.Step{ID: name, Action: name, Files: []string{output}, Outputs: []string{plan.Out(output)}, Needs: needs})
	}
	// The names differ only after a character that Ninja escapes.
	a, b, c := add("a", "x: $", plan.Needs{}), add("b", "x: $ 1", plan.Needs{}), add("c", "x: $ 2", plan.Needs{})
	add("direct", "d", plan.Needs{Built: b.Outputs})
	add("grouped", "g", plan.Needs{Groups: []*plan.Group{{Name: "g", Needs: plan.Needs{Built: slices.Concat(a.Outputs, c.Outputs)}}}})
	add("demanding", "v", plan.Needs{}).Demands = []*plan.Step{a}
	_, steps := manifest.Write(p, p.Wire())

	_, makers := parseManifest(string(steps))
	for key, want := range map[string]string{"a": "", "direct": "b", "demanding": ""} {
		if step := makers[plan.Stamp(key)]; step.action != key || actions(step.waits) != want {
			t.Errorf("%s is %q and waits for %q, want %q", key, step.action, actions(step.waits), want)
		}
	}
	if waits := makers[plan.Stamp("grouped")].waits; len(waits) != 1 || actions(waits[0].waits) != "a c" {
		t.Errorf("grouped must wait for one marker of a and c:\n%s", steps)
	}
}
