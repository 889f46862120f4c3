package outdir

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// A runner runs one step for Ninja, in the workspace root.
type runner struct {
	*Dir
	*guard
	node     *node
	settings runSettings
	log      *stepLog
}

// RunStep runs the step that makes a stamp. Ninja starts it in nyala-out.
func RunStep(ctx context.Context, root, stamp string, languages []*lang.Language, output io.Writer) error {
	r := &runner{Dir: &Dir{root: root, view: diag.View{Root: root}, languages: languages, messages: output}, settings: inheritedSettings()}
	lock, err := r.acquire(stepsLock, os.O_RDONLY)
	if err != nil {
		return err
	}
	defer lock.Close()
	for file, table := range map[string]**recordReader{recordsFile: &r.tables.records, sourcesFile: &r.tables.sources} {
		f, err := os.Open(r.path(file))
		if err != nil {
			return err
		}
		defer f.Close()
		*table = &recordReader{file: f, size: uint64(host.StampOf(f.Name()).Size)}
	}
	id := path.Base(filepath.ToSlash(stamp))
	if r.node, err = r.tables.records.step(id); err != nil {
		return fmt.Errorf("the step %s: %w; build again", id, err)
	} else if r.node.faults != nil {
		return r.refuse(r.node)
	}
	if err := os.Chdir(root); err != nil {
		return err
	}
	if r.log, err = r.openLog(id); err != nil {
		return err
	}
	defer r.log.close()
	r.guard = newGuard(r.Dir)
	outcome, err := r.bringUpToDate(ctx)
	if err == nil {
		err = r.writeMarkers()
	}
	return r.finish(ctx, outcome, err)
}

// bringUpToDate keeps the step's outputs, restores them or makes them.
func (r *runner) bringUpToDate(ctx context.Context) (Outcome, error) {
	n, file := r.node, r.stampFile(r.node.id)
	j := &judge{tables: r.tables, built: r.built, groups: map[string]reading{}, seen: r.noteFacts}
	key, err := j.key(n)
	if err != nil {
		return Failed, errors.Join(err, r.retire(n.id))
	}
	// The stamp goes first and comes back last, so no run trusts what a killed one left.
	last := readStamp(file)
	if last != nil && last.key == key.digest && last.vouches(".", n.written()) {
		return Kept, nil
	} else if err := r.retire(n.id); err != nil {
		return Failed, err
	}
	last = readStamp(file + retiredSuffix)
	outcome, next := Kept, last
	if last == nil || last.key != key.digest || !last.vouches(".", n.written()) {
		inputs := r.inputs(j)
		if outcome, next = Restored, r.restore(ctx, key.digest); next == nil {
			r.started(explain(last, key.digest, inputs))
			outcome, next = Ran, &stamp{key: key.digest, inputs: inputs}
			err = r.run(ctx, next)
		}
	}
	if err != nil {
		for _, out := range n.outputs {
			err = errors.Join(err, os.RemoveAll(out))
		}
		return Failed, err
	}
	if outcome == Ran {
		r.store(next)
	}
	if _, err = atomicfile.Write(file, next.encode()); err == nil && last != nil {
		err = remove(file + retiredSuffix)
	}
	return outcome, err
}

// run starts the language's action, and completes the stamp.
func (r *runner) run(ctx context.Context, s *stamp) error {
	n := r.node
	i := slices.IndexFunc(r.languages, func(l *lang.Language) bool { return l.Name == n.language })
	if i < 0 || len(n.records) == 0 {
		return errDamaged
	}
	for _, file := range n.sources {
		if err := r.watch(file); err != nil {
			return err
		}
	}
	start := time.Now()
	err := step.Run(ctx, step.Config{
		Action: n.action, ID: n.records[0], TempDir: r.path(tempDir), Output: r.log, Env: append(step.Environ(step.Inherited), n.env...),
		Lookup: r.tables.records.lookup, Show: r.show, Staging: r.watch,
		Ran: func(cmd *exec.Cmd) { s.usage.Memory = max(s.usage.Memory, peakMemory(cmd.ProcessState)) },
	}, r.languages[i].Actions.Do)
	if changed := r.unchanged(); changed != nil || err != nil {
		return cmp.Or(changed, err)
	}
	s.usage.Time, s.outputs, s.log = time.Since(start), n.written(), r.log.portable()
	for _, out := range s.outputs {
		digest := digestOf(out)
		if s.digests = append(s.digests, digest); digest == "" {
			return fmt.Errorf("the step did not write %s", out)
		}
	}
	return nil
}

func (r *runner) writeMarkers() error {
	for _, marker := range r.node.markers {
		files := strings.Split(marker, "\x00")
		if _, err := atomicfile.Write(files[0], []byte(host.StampsOf(files[1:]))); err != nil {
			return err
		}
	}
	return nil
}

// show names a file for the user. The path is made relative when it is printed.
func (d *Dir) show(file string) string { return workspace.AbsFrom(d.root, file) }
