package outdir

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// showFromVariable holds the directory that paths in messages are relative to. Without it they are absolute.
const showFromVariable = "NYALA_SHOW_FROM"

// A runner runs one step for Ninja, in the workspace root.
type runner struct {
	*Dir
	records *recordReader
	watched map[string]host.Stamp
}

// RunStep runs the step that makes a stamp. Ninja starts it in nyala-out.
func RunStep(ctx context.Context, root, stamp string, languages []*lang.Language, output io.Writer) error {
	r := &runner{Dir: &Dir{root: root, languages: languages, messages: output}, watched: map[string]host.Stamp{}}
	lock, err := r.acquire(stepsLock, os.O_RDONLY)
	if err != nil {
		return err
	}
	defer lock.Close()
	file, err := os.Open(r.path(recordsFile))
	if err != nil {
		return err
	}
	defer file.Close()
	r.records = &recordReader{file: file, size: uint64(host.StampOf(file.Name()).Size)}
	key := path.Base(filepath.ToSlash(stamp))
	s, err := r.records.step(key)
	if err != nil {
		return fmt.Errorf("the step %s: %w; build again", key, err)
	}
	// The stamp goes first and comes back last, so no run trusts what a killed one left.
	stamp = r.path(plan.Stamp(key))
	if err := errors.Join(os.Chdir(root), remove(stamp), os.MkdirAll(r.path(tempDir), 0o777)); err != nil {
		return err
	}
	start := time.Now()
	if err := r.run(ctx, s); err != nil {
		for _, out := range s.Outputs {
			err = errors.Join(err, os.RemoveAll(out))
		}
		return err
	}
	_, err = atomicfile.Write(stamp, strconv.AppendInt(nil, time.Since(start).Milliseconds(), 10))
	return err
}

func (r *runner) run(ctx context.Context, s *stepRecord) error {
	if s.Faults != nil {
		return r.refuse(s)
	}
	i := slices.IndexFunc(r.languages, func(l *lang.Language) bool { return l.Name == s.Language })
	if i < 0 {
		return fmt.Errorf("unknown language %s", s.Language)
	}
	for _, file := range s.Sources {
		if err := r.watch(file); err != nil {
			return err
		}
	}
	err := step.Run(ctx, step.Config{
		Action: s.Action, ID: s.Record, TempDir: r.path(tempDir), Output: r.messages,
		Lookup: r.records.lookup, Show: r.show, Staging: r.watch,
	}, r.languages[i].Actions.Do)
	if err != nil {
		return err
	}
	for file, before := range r.watched {
		if host.StampOf(file) != before {
			return r.changedError(file)
		}
	}
	for _, out := range slices.Concat(s.Outputs, s.Digests) {
		if !host.StampOf(out).Exists() {
			return fmt.Errorf("the step did not write %s", out)
		}
	}
	for _, marker := range s.Markers {
		var text []byte
		for _, member := range marker[1:] {
			text = fmt.Appendln(text, host.StampOf(member))
		}
		if _, err := atomicfile.Write(marker[0], fmt.Appendf(nil, "%x\n", sha256.Sum256(text))); err != nil {
			return err
		}
	}
	return nil
}

// watch sees that a source still has the contents that the key stands for, and keeps its stamp to compare at the end.
// Otherwise an edit during the build, undone later, would leave a verdict on text that is gone.
func (r *runner) watch(file string) error {
	if _, known := r.watched[file]; known || isOutput(file) {
		return nil
	}
	want, err := r.records.lookup(sourceID(file))
	if errors.Is(err, errNoRecord) {
		return nil
	} else if err != nil {
		return err
	}
	f, stamp, err := host.New().Open(r.abs(file))
	if err != nil {
		return r.changedError(file)
	}
	defer f.Close()
	r.watched[file] = stamp
	h := sha256.New()
	if _, err := io.Copy(h, f); err != nil || string(h.Sum(nil)) != string(want) {
		return r.changedError(file)
	}
	return nil
}

func (r *runner) changedError(file string) error {
	return fmt.Errorf("%s changed during the build; build again", r.show(file))
}

func (r *runner) show(file string) string {
	if filepath.IsAbs(file) {
		return file
	}
	if from := os.Getenv(showFromVariable); from != "" {
		return workspace.Rel(from, r.abs(file))
	}
	return r.abs(file)
}

// Durations returns how long the steps that have passed took, by key. It takes no lock.
func Durations(root string) ([]Entry, map[string]time.Duration) {
	d := &Dir{root: root}
	times := map[string]time.Duration{}
	for _, e := range d.Entries() {
		text, _ := os.ReadFile(d.path(plan.Stamp(e.Key))) // a step that has not passed has none
		if ms, err := strconv.Atoi(string(text)); err == nil {
			times[e.Key] = time.Duration(ms) * time.Millisecond
		}
	}
	return slices.DeleteFunc(d.Entries(), func(e Entry) bool { return e.Faults != nil }), times
}
