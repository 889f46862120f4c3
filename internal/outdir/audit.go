package outdir

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/parallel"
	"github.com/nyala/nyala/internal/plan"
)

// audit looks at every stamp and output, and keeps a digest of what it saw.
// A step must run again if an output was written after its stamp: Ninja would take that file for a fresh one.
func (d *Dir) audit() error {
	entries := d.Entries()
	seen, errs := make([][]byte, len(entries)), make([]error, len(entries))
	d.passed = make([]bool, len(entries))
	stamps := d.path(plan.StampDir) + string(filepath.Separator)
	parallel.For(len(entries), func(i int) {
		stamp := host.StampOf(stamps + entries[i].Key)
		if !stamp.Exists() {
			return
		}
		text := stamp.AppendTo([]byte(entries[i].Key))
		for _, out := range entries[i].outputs {
			output := host.StampOf(d.abs(out))
			if !output.Exists() || output.Changed > stamp.Changed {
				errs[i] = remove(stamps + entries[i].Key)
				return
			}
			text = output.AppendTo(text)
		}
		seen[i], d.passed[i] = text, true
	})
	d.state = sha256.Sum256(bytes.Join(seen, []byte{0}))
	return errors.Join(errs...)
}

// verdict stands for the outputs as the last audit saw them. It is nil unless every step of the goals has passed.
func (d *Dir) verdict(goals []string) []byte {
	for i, e := range d.Entries() {
		if !d.passed[i] && slices.Contains(goals, e.Goal) {
			return nil
		}
	}
	return fmt.Appendf(nil, "%q %x %v\n", goals, d.state, host.StampOf(d.path(plan.StepsFile)))
}

// stillBuilt reports whether all is as it was when a build of the goals last passed, so that Ninja need not start.
func (d *Dir) stillBuilt(goals []string) bool {
	kept, err := os.ReadFile(d.path(verdictFile))
	verdict := d.verdict(goals)
	return err == nil && verdict != nil && bytes.Equal(kept, verdict)
}

// noteBuilt records that a build of the goals has passed.
func (d *Dir) noteBuilt(goals []string) error {
	if err := d.audit(); err != nil {
		return err
	}
	_, err := atomicfile.Write(d.path(verdictFile), d.verdict(goals))
	return err
}
