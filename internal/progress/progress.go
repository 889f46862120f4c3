// Package progress shows a build as it goes.
package progress

import (
	"fmt"
	"io"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/outdir"
)

// A Display prints a line for each step that has done something, and then what the step printed.
type Display struct {
	Out io.Writer

	shown, total int
	counts       map[outdir.Outcome]int
}

// New returns a Display that has shown nothing yet.
func New(out io.Writer) *Display { return &Display{Out: out, counts: map[outdir.Outcome]int{}} }

// Expect gives the number of steps that may still end.
func (d *Display) Expect(steps int) { d.total = d.shown + steps }

// Tick does nothing.
func (d *Display) Tick() {}

// Event shows the end of a step.
func (d *Display) Event(e outdir.Event) {
	d.counts[e.Outcome]++
	verb := e.Action
	switch e.Outcome {
	case outdir.Started:
		return
	case outdir.Kept, outdir.Revised:
		d.total--
		return
	case outdir.Restored:
		verb = "restore"
	}
	d.shown++
	fmt.Fprintf(d.Out, "[%d/%d] %s %s\n%s", d.shown, max(d.total, d.shown), verb, diag.Printable(e.Subject), e.Log)
}

// Idle reports whether no step has done anything.
func (d *Display) Idle() bool { return d.shown == 0 }
