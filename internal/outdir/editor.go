package outdir

import (
	"encoding/json"
	"errors"
	"maps"
	"os"
	"path"
	"slices"
	"time"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/workspace"
)

// PlaceEditorFiles copies the objects that are up to date to where editors look, and removes the other copies.
// They are copies, not links, as a compiler that the user starts may write to them.
func (d *Dir) PlaceEditorFiles() error {
	if !d.Options.Editor {
		return d.WithdrawEditorFiles()
	}
	var wanted []lang.Copy
	if err := d.readJSON(editorFile, &wanted); err != nil {
		return err
	}
	passed := map[string]host.Stamp{}
	for i, e := range d.Entries() {
		if d.standing[i] == done {
			stamp := host.StampOf(d.stampFile(e.ID))
			for _, out := range e.outputs {
				passed[out] = stamp
			}
		}
	}
	fresh := map[string]string{}
	for _, c := range wanted {
		// A file of an output that is a directory has passed with it.
		for dir := c.From; !passed[c.From].Exists() && isOutput(dir); dir = path.Dir(dir) {
			if passed[dir].Exists() && host.StampOf(d.abs(c.From)).IsFile() {
				passed[c.From] = passed[dir]
			}
		}
		if passed[c.From].Exists() && workspace.Inside(path.Clean(c.To)) {
			fresh[c.To] = c.From
		}
	}
	if err := d.keepEditorFiles(fresh); err != nil {
		return err
	}
	for to, from := range fresh {
		// A copy is dated when its step passed, which is after its source was saved.
		date := passed[from].Modified
		if have := host.StampOf(d.abs(to)); have.Modified == date && have.Size == host.StampOf(d.abs(from)).Size {
			continue
		}
		if err := atomicfile.Copy(d.abs(from), d.abs(to)); err != nil {
			return err
		}
		if err := os.Chtimes(d.abs(to), time.Time{}, time.Unix(0, date)); err != nil {
			return err
		}
	}
	return nil
}

// WithdrawEditorFiles removes all the copies.
func (d *Dir) WithdrawEditorFiles() error { return d.keepEditorFiles(nil) }

// keepEditorFiles removes the copies that are not in keep, and then notes those of keep, before they are made.
func (d *Dir) keepEditorFiles(keep map[string]string) error {
	var placed []string
	if d.readJSON(placedFile, &placed) != nil {
		placed = nil // a damaged list names nothing that we may remove
	}
	var errs []error
	for _, file := range placed {
		if keep[file] == "" && isOutput(file) {
			errs = append(errs, d.removeOutput(file))
		} else if keep[file] == "" && workspace.Inside(path.Clean(file)) {
			errs = append(errs, remove(d.abs(file)))
		}
	}
	if err := errors.Join(errs...); err != nil {
		return err
	}
	if len(keep) == 0 {
		return remove(d.path(placedFile))
	}
	data, err := json.Marshal(slices.Sorted(maps.Keys(keep)))
	if err == nil {
		_, err = atomicfile.Write(d.path(placedFile), data)
	}
	return err
}

func (d *Dir) readJSON(file string, value any) error {
	data, err := os.ReadFile(d.path(file))
	if err != nil {
		return err
	}
	return json.Unmarshal(data, value)
}
