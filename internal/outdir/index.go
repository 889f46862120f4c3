package outdir

import (
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/plan"
)

// An Entry is what is remembered of a step between runs.
type Entry struct {
	ID, Goal, Module string
	Files            []string
	Faults           []int    // for a blocked step, its places among the workspace's errors
	outputs          []string // relative to the workspace root, with the digests
}

// An index lists the steps of the manifest, and so all that Nyala may have made in nyala-out.
// Its file has a line for each step, with tabs between fields and zero bytes inside lists.
type index struct {
	entries []Entry
}

func newIndex(p *plan.Plan, faults *lang.Faults) *index {
	x := &index{entries: make([]Entry, len(p.Steps))}
	for i, s := range p.Steps {
		x.entries[i] = Entry{s.ID, s.Goal, s.Module, s.Files, placesOf(s.Faults, faults), slices.Concat(s.Outputs, s.Digests)}
	}
	return x
}

func (x *index) encode() []byte {
	b := make([]byte, 0, 200*len(x.entries))
	add := func(end byte, list ...string) {
		for i, text := range list {
			if i > 0 {
				b = append(b, 0)
			}
			b = append(b, text...)
		}
		b = append(b, end)
	}
	for _, e := range x.entries {
		add('\t', e.ID)
		add('\t', e.Goal)
		add('\t', e.Module)
		add('\t', e.Files...)
		var faults []string
		for _, i := range e.Faults {
			faults = append(faults, strconv.Itoa(i))
		}
		add('\t', e.outputs...)
		add('\n', faults...)
	}
	return b
}

// readIndex skips what is damaged. It never returns an output that Nyala could not have made.
func readIndex(path string) *index {
	data, _ := os.ReadFile(path) // with no index nothing is known to be ours
	text := string(data)
	x := &index{entries: make([]Entry, 0, strings.Count(text, "\n"))}
	list := func(field string) []string {
		if field == "" {
			return nil
		}
		return strings.Split(field, "\x00")
	}
	for line := range strings.Lines(text) {
		line, whole := strings.CutSuffix(line, "\n")
		if f := strings.Split(line, "\t"); whole && len(f) >= 5 && !strings.ContainsAny(f[0], `./\`) {
			outputs := slices.DeleteFunc(list(f[4]), func(out string) bool { return !isOutput(out) })
			e := Entry{f[0], f[1], f[2], list(f[3]), nil, outputs}
			for _, text := range list(strings.Join(f[5:], "")) {
				i, _ := strconv.Atoi(text) // damage gives another fault's message, and never a pass
				e.Faults = append(e.Faults, i)
			}
			x.entries = append(x.entries, e)
		}
	}
	return x
}

// Entries returns the steps of the manifest.
func (d *Dir) Entries() []Entry {
	if d.index == nil {
		d.index = readIndex(d.path(indexFile))
	}
	return d.index.entries
}
