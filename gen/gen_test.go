package gen

import (
	"bytes"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/plan"
)

func TestRekeyGivesTheManifestOfTheNewIDs(t *testing.T) {
	write := func(id string) (entry, steps []byte) {
		p := &plan.Plan{}
		p.Add(&plan.Step{Action: "do", ID: id, Outputs: []string{plan.Out("a")}})
		return Manifest(p, p.Wire())
	}
	before, after := strings.Repeat("0", plan.IDLength), strings.Repeat("1", plan.IDLength)
	_, old := write(before)
	entry, steps := Rekey(old, plan.NewKeys{before: after})
	if wantEntry, wantSteps := write(after); !bytes.Equal(entry, wantEntry) || !bytes.Equal(steps, wantSteps) {
		t.Errorf("got\n%s%s\nwant\n%s%s", entry, steps, wantEntry, wantSteps)
	}
}
