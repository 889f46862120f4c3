// Package progress shows a build as it goes: on a terminal with a part that is redrawn, and in a log by lines alone.
package progress

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/outdir"
)

// A Display shows each step that has done something, and what it printed.
type Display struct {
	Out, Err io.Writer
	// Terminal is the one that Out writes to, or nil.
	Terminal       *os.File
	Color, Explain bool

	shown, total int
	running      []*step // by their starts
	counts       map[outdir.Outcome]int
	failed       []outdir.Event
	seen         map[string]bool
	screen
}

type step struct {
	outdir.Event
	start time.Time
	// notice is the running time after which a log names it next.
	notice time.Duration
}

// A log names a step that has run for firstNotice, and again whenever that time has grown fourfold.
const firstNotice = 3 * time.Second

// Expect gives the number of steps that may still end.
func (d *Display) Expect(steps int) {
	if d.total = d.shown + steps; d.counts == nil {
		d.counts, d.seen = map[outdir.Outcome]int{}, map[string]bool{}
	}
}

// Tick brings the running times up to date.
func (d *Display) Tick() {
	if d.Terminal != nil {
		d.draw()
		return
	}
	for _, s := range d.running {
		if took := time.Since(s.start); took >= s.notice {
			fmt.Fprintf(d.Err, "nyala: %s is still running, after %s\n", diag.Printable(s.Subject), took.Truncate(time.Second))
			s.notice *= 4
		}
	}
}

// Event shows the start or the end of a step.
func (d *Display) Event(e outdir.Event) {
	switch e.Outcome {
	case outdir.Started:
		if d.running = append(d.running, &step{e, time.Now(), firstNotice}); d.Explain {
			d.print("%s runs, as %s\n", diag.Printable(e.Subject), diag.Printable(strings.Join(e.Why, "; ")))
		}
		return
	case outdir.Command:
		d.print("%s\n", strings.Join(e.Why, ""))
		return
	}
	var took time.Duration
	i := slices.IndexFunc(d.running, func(s *step) bool { return s.ID == e.ID })
	if i >= 0 {
		took, d.running = time.Since(d.running[i].start), slices.Delete(d.running, i, i+1)
	}
	verb := e.Action
	switch d.counts[e.Outcome]++; e.Outcome {
	case outdir.Kept, outdir.Revised:
		d.total--
		return
	case outdir.Stopped:
		if i >= 0 {
			d.print("stopped %s after %s\n%s", diag.Printable(e.Subject), took.Round(100*time.Millisecond), d.text(e.Log))
		}
		return
	case outdir.Restored:
		verb = "restore"
	case outdir.Failed:
		d.failed = append(d.failed, e)
	}
	if d.shown, d.seen[e.ID] = d.shown+1, true; d.Terminal == nil || len(e.Log) > 0 {
		d.print("%s %s %s\n%s", d.count(), verb, diag.Printable(e.Subject), d.text(e.Log))
	}
}

func (d *Display) count() string { return fmt.Sprintf("[%d/%d]", d.shown, max(d.total, d.shown)) }

func (d *Display) text(log []byte) []byte {
	if d.Color {
		return log
	}
	return diag.Plain(log)
}

// Replay shows what a step printed when it ran, unless this build has.
func (d *Display) Replay(r outdir.Result) {
	if !d.seen[r.ID] && len(r.Log) > 0 {
		d.print("%s %s, as last time:\n%s", r.Action, diag.Printable(r.Subject), d.text(r.Log))
	}
}

// Failed returns the IDs of the steps that have failed.
func (d *Display) Failed() (ids []string) {
	for _, e := range d.failed {
		ids = append(ids, e.ID)
	}
	return ids
}

// Summary clears the screen, and counts what the steps did. It is empty if none did anything.
func (d *Display) Summary(blocked int) string {
	d.erase()
	var parts []string
	add := func(count int, what string) {
		if count > 0 {
			parts = append(parts, fmt.Sprint(count, " ", what))
		}
	}
	add(d.counts[outdir.Ran], "compiled")
	add(d.counts[outdir.Restored], "restored")
	add(d.counts[outdir.Revised], "relinked")
	add(d.counts[outdir.Stopped], "stopped")
	if len(d.failed) > 0 {
		names := diag.Printable(d.failed[0].Subject)
		if len(d.failed) > 1 {
			names += ", …"
		}
		add(len(d.failed), "failed ("+names+")")
	}
	add(blocked, "blocked")
	return strings.Join(parts, ", ")
}
