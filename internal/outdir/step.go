package outdir

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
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
	timedOut bool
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
	if r.settings.Watched && host.StampOf(r.path(haltFile)).Exists() {
		return ErrReported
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
	if err = r.finish(ctx, outcome, err); r.settings.Watched && os.Remove(r.againFile(id)) == nil {
		return ErrAgain
	}
	return err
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
		outcome, next, err = r.renew(ctx, last, key.digest, r.inputs(j))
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

// renew gives outputs and a stamp for the key in the cheapest way that works.
func (r *runner) renew(ctx context.Context, last *stamp, key string, inputs []string) (Outcome, *stamp, error) {
	loose, err := r.looseKey()
	if err != nil {
		return Failed, nil, err
	}
	if loose != "" && last != nil && last.loose == loose && last.vouches(".", r.node.written()) {
		if next := r.revise(ctx, last, key, inputs); next != nil {
			return Revised, next, nil
		}
	}
	next := r.restore(ctx, key)
	if next == nil && loose != "" {
		if next = r.restore(ctx, loose); next != nil && next.key != key {
			next = r.revise(ctx, next, key, inputs)
		}
	}
	if next != nil {
		r.log.replay(next.log)
		return Restored, next, nil
	}
	r.started(explain(last, key, inputs))
	next = &stamp{key: key, inputs: inputs}
	config := step.Config{
		Action: r.node.action, Output: r.log, Color: r.settings.Color,
		Ran: func(cmd *exec.Cmd) { next.usage.Memory = max(next.usage.Memory, peakMemory(cmd.ProcessState)) },
	}
	if loose != "" {
		config.Revisable = func() { next.loose = loose }
	}
	if r.settings.Verbose {
		config.Starting = r.tellCommand
	}
	start, timer := time.Now(), time.AfterFunc(cmp.Or(r.settings.Timeout, math.MaxInt64), func() { stopGroup(os.Getpid()) })
	err = r.act(ctx, config, next)
	if r.timedOut = !timer.Stop() && err != nil; r.timedOut {
		err = diag.Errorf(diag.Pos{File: r.show(r.node.subject)}, "stopped after %v, the limit of --timeout", r.settings.Timeout)
	}
	next.usage.Time, next.log = time.Since(start), r.log.portable()
	return Ran, next, err
}

// act does one of the language's actions, and puts the outputs into the stamp.
func (r *runner) act(ctx context.Context, c step.Config, s *stamp) error {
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
	c.ID, c.TempDir, c.Env = n.records[0], r.path(tempDir), append(step.Environ(step.Inherited), n.env...)
	c.Lookup, c.Show, c.Staging, c.Locate = r.tables.records.lookup, r.show, r.watch, r.locate
	err := step.Run(ctx, c, r.languages[i].Actions.Do)
	if changed := r.unchanged(); changed != nil || err != nil {
		return cmp.Or(changed, err)
	}
	s.outputs = n.written()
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
