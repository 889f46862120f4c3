package outdir

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/nyala/nyala/internal/plan"
)

// A stamp says what a step read and wrote when it passed. It holds no date, and no path of the checkout.
type stamp struct {
	key     string
	loose   string // the key for as long as which the outputs can be revised, if any
	outputs []string
	digests []string // of the outputs
	inputs  []string // what the key is made of, as names and values in turn; see explain.go
	log     string   // what it printed, with rootMark for the workspace root
	usage   Usage
}

// Usage is what a step cost when it last ran.
type Usage struct {
	Time   time.Duration
	Memory int64 // the peak of its largest process, in bytes; zero where the system does not tell
}

// retiredSuffix ends the name of a stamp that no longer counts. It is kept to tell what has changed, and in case that is undone.
const retiredSuffix = ".old"

func (s *stamp) encode() []byte {
	b := appendList(nil, []string{s.key, s.log, strconv.FormatInt(int64(s.usage.Time), 10), strconv.FormatInt(s.usage.Memory, 10), s.loose})
	return appendList(appendList(appendList(b, s.outputs), s.digests), s.inputs)
}

// parseStamp returns nil for a damaged one.
func parseStamp(data []byte) *stamp {
	r := newListReader(data)
	head := r.fixed(5)
	s := &stamp{key: head[0], log: head[1], loose: head[4], outputs: r.next(), digests: r.next(), inputs: r.next()}
	took, errTime := strconv.ParseInt(head[2], 10, 64)
	peak, errPeak := strconv.ParseInt(head[3], 10, 64)
	if cmp.Or(r.close(), errTime, errPeak) != nil || len(s.outputs) != len(s.digests) || len(s.inputs)%2 != 0 {
		return nil
	}
	s.usage = Usage{time.Duration(took), peak}
	return s
}

// readStamp returns nil if there is none.
func readStamp(file string) *stamp {
	data, err := os.ReadFile(file)
	if err != nil {
		return nil
	}
	return parseStamp(data)
}

// vouches reports whether some outputs, found below root, are just what the step wrote.
func (s *stamp) vouches(root string, outputs []string) bool {
	if !slices.Equal(s.outputs, outputs) {
		return false
	}
	for i, out := range outputs {
		if s.digests[i] == "" || digestOf(filepath.Join(root, out)) != s.digests[i] {
			return false
		}
	}
	return true
}

func (d *Dir) stampFile(id string) string { return d.path(plan.Stamp(id)) }

// retire makes Ninja run a step.
func (d *Dir) retire(id string) error {
	if err := os.Rename(d.stampFile(id), d.stampFile(id)+retiredSuffix); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// Durations returns how long the steps that have passed took, by ID. It takes no lock.
func Durations(root string) ([]Entry, map[string]time.Duration) {
	d := &Dir{root: root}
	times := map[string]time.Duration{}
	for _, e := range d.Entries() {
		if s := readStamp(d.stampFile(e.ID)); s != nil {
			times[e.ID] = s.usage.Time
		}
	}
	return slices.DeleteFunc(d.Entries(), func(e Entry) bool { return e.Faults != nil }), times
}
