package outdir

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"strings"

	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/workspace"
)

// removeOrphans removes what the next manifest does not make.
func (d *Dir) removeOrphans(next *index, wiring *plan.Wiring) error {
	wanted := make(map[string]bool, 4*len(next.entries)+len(wiring.Markers))
	for _, e := range next.entries {
		if e.Faults != nil {
			continue // what is blocked keeps nothing of an earlier pass
		}
		wanted[e.ID] = true
		for _, out := range e.outputs {
			wanted[out] = true
		}
	}
	for _, m := range wiring.Markers {
		wanted[path.Base(m.File)] = true
	}
	var errs []error
	for _, dir := range []string{plan.StampDir, plan.GroupDir} {
		entries, err := os.ReadDir(d.path(dir))
		if !errors.Is(err, fs.ErrNotExist) {
			errs = append(errs, err)
		}
		for _, e := range entries {
			if !wanted[strings.TrimSuffix(e.Name(), retiredSuffix)] {
				errs = append(errs, os.RemoveAll(d.path(dir+"/"+e.Name())))
			}
		}
	}
	for _, e := range d.Entries() {
		for _, out := range e.outputs {
			if !wanted[out] {
				errs = append(errs, d.removeOutput(out))
			}
		}
	}
	return errors.Join(errs...)
}

// removeOutput removes an output, and the directories that it leaves empty.
func (d *Dir) removeOutput(out string) error {
	for dir := path.Dir(out); dir != plan.OutDir; dir = path.Dir(dir) {
		if info, err := os.Lstat(d.abs(dir)); err != nil || !info.IsDir() {
			return nil // it is gone, or a link would lead the removal elsewhere
		}
	}
	if err := os.RemoveAll(d.abs(out)); err != nil {
		return err
	}
	for dir := path.Dir(out); dir != plan.OutDir && os.Remove(d.abs(dir)) == nil; {
		dir = path.Dir(dir)
	}
	return nil
}

// Clean removes all that Nyala made, and closes d. What others put into nyala-out stays.
func (d *Dir) Clean() error {
	steps, err := d.acquire(stepsLock, os.O_RDWR)
	if err != nil {
		return errors.Join(err, d.Close())
	}
	errs := []error{d.WithdrawEditorFiles(), remove(d.path(snapshotFile)), os.RemoveAll(d.path(plan.StampDir)), os.RemoveAll(d.path(madeDir))}
	for _, e := range d.Entries() {
		for _, out := range e.outputs {
			errs = append(errs, d.removeOutput(out))
		}
	}
	for _, file := range []string{plan.EntryFile, ".gitignore", ".ninja_log", ".ninja_deps", ".ninja_lock"} {
		errs = append(errs, remove(d.path(file)))
	}
	made := host.StampOf(d.path(madeFile)).Exists()
	if err := errors.Join(append(errs, steps.Close(), d.Close())...); err != nil {
		return err
	}
	if err := os.RemoveAll(d.path(plan.StateDir)); err != nil {
		return err
	}
	// A directory that the user made marks the workspace's root.
	if left, _ := os.ReadDir(d.path(".")); len(left) > 0 {
		fmt.Fprintf(d.messages, "nyala: kept %s, which Nyala does not know\n", workspace.Join(plan.OutDir, left[0].Name()))
	} else if made {
		return os.Remove(d.path("."))
	}
	return nil
}
