package manifest

import (
	"regexp"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/plan"
)

func TestLongChainsComeFirstAndPathsAreEscaped(t *testing.T) {
	p := &plan.Plan{}
	for _, s := range [][]string{{"alone"}, {"top", "mid"}, {"mid", "a $b:c"}, {"a $b:c"}} {
		step := p.Add(&plan.Step{Action: "do", ID: s[0][:1], Files: s[:1], Outputs: []string{plan.Out(s[0])}})
		for _, dep := range s[1:] {
			step.Built = append(step.Built, plan.Out(dep))
		}
	}
	_, steps := Write(p, p.Wire())
	labels := strings.Join(regexp.MustCompile(`label = do .*`).FindAllString(string(steps), -1), "|")
	if want := "label = do a $$b:c|label = do mid|label = do alone|label = do top"; labels != want {
		t.Errorf("got %s, want %s", labels, want)
	}
	if want := "| mid: step | a$ $$b$:c\n"; !strings.Contains(string(steps), want) {
		t.Errorf("no %q in:\n%s", want, steps)
	}
}
