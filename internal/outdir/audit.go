package outdir

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/parallel"
	"github.com/nyala/nyala/internal/plan"
)

// A look is what an audit saw of a step that has passed.
type look struct {
	stamp host.Stamp
	text  []byte // the key, and the stamps of the stamp and the outputs
}

// audit looks at every stamp and output, and keeps what it saw.
// A step must run again if an output was written after its stamp: Ninja would take that file for a fresh one.
//
// A step whose stamp is as in an earlier look is not looked at further. Should one of its
// outputs have changed all the same, the next command's audit sees that and has another verdict.
func (d *Dir) audit(earlier []look) error {
	entries := d.Entries()
	looks, errs := make([]look, len(entries)), make([]error, len(entries))
	err := host.StampsBelow(d.path("."), func(stampOf func(string) host.Stamp) {
		parallel.For(len(entries), func(i int) {
			stamp := stampOf(plan.Stamp(entries[i].Key))
			switch {
			case !stamp.Exists():
			case earlier != nil && earlier[i].stamp == stamp:
				looks[i] = earlier[i]
			default:
				if looks[i] = lookAt(&entries[i], stamp, stampOf); looks[i].text == nil {
					errs[i] = remove(d.path(plan.Stamp(entries[i].Key)))
				}
			}
		})
	})
	d.looks = looks
	return errors.Join(append(errs, err)...)
}

// lookAt returns the zero look if the stamp does not vouch for the outputs.
func lookAt(e *Entry, stamp host.Stamp, stampOf func(string) host.Stamp) look {
	text := stamp.AppendTo(append(make([]byte, 0, 192), e.Key...))
	for _, out := range e.outputs {
		output := stampOf(strings.TrimPrefix(out, plan.OutDir+"/"))
		if !output.Exists() || output.Changed > stamp.Changed {
			return look{}
		}
		text = output.AppendTo(text)
	}
	return look{stamp, text}
}

// verdict stands for the outputs as the last audit saw them. It is nil unless every step of the goals has passed.
func (d *Dir) verdict(goals []string) []byte {
	h := sha256.New()
	for i, e := range d.Entries() {
		if d.looks[i].text == nil && e.Faults == nil && slices.Contains(goals, e.Goal) {
			return nil
		}
		h.Write(d.looks[i].text)
	}
	return fmt.Appendf(nil, "%q %x %v\n", goals, h.Sum(nil), host.StampOf(d.path(plan.StepsFile)))
}

// stillBuilt reports whether all is as it was when a build of the goals last passed, so that Ninja need not start.
func (d *Dir) stillBuilt(goals []string) bool {
	kept, err := os.ReadFile(d.path(verdictFile))
	verdict := d.verdict(goals)
	return err == nil && verdict != nil && bytes.Equal(kept, verdict)
}

// noteBuilt records that a build of the goals has passed.
func (d *Dir) noteBuilt(goals []string) error {
	if err := d.audit(d.looks); err != nil {
		return err
	}
	_, err := atomicfile.Write(d.path(verdictFile), d.verdict(goals))
	return err
}
