package outdir

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path"
	"slices"
	"time"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/diag"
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
	// What is left at the other places is an earlier build's, and an editor would load it.
	var old []string
	for _, c := range wanted {
		if fresh[c.To] == "" && workspace.Inside(path.Clean(c.To)) && host.StampOf(d.abs(c.To)).IsFile() && os.Remove(d.abs(c.To)) == nil {
			old = append(old, c.To)
		}
	}
	if len(old) > 0 {
		fmt.Fprintf(d.messages, "nyala: removed %s that another build had left for editors, first %s\n", diag.Count(len(old), "file"), d.view.Place(diag.Pos{File: old[0]}))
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

// EditorPlaces returns the paths that copies may be written to.
func (d *Dir) EditorPlaces() (places []string) {
	var wanted []lang.Copy
	_ = d.readJSON(editorFile, &wanted) // then none are
	for _, c := range wanted {
		places = append(places, c.To)
	}
	return places
}

// editorFiles asks the languages for their copies, and warns of the objects in the same packages that no source accounts for.
func editorFiles(loaded *lang.Loaded) (copies []lang.Copy) {
	for _, part := range loaded.Parts {
		if server, ok := part.Sources.(lang.EditorServer); ok {
			copies = append(copies, server.EditorFiles()...)
		}
	}
	known, suffixes := map[string]bool{}, map[string]bool{}
	for _, c := range copies {
		if known[c.To] = true; !isOutput(c.To) {
			suffixes[path.Ext(c.To)] = true
		}
	}
	for _, m := range loaded.Graph.Modules() {
		for _, file := range m.Files() {
			known[file] = true
		}
	}
	for _, dir := range loaded.Dirs {
		// One file stands for all those of a module that is gone: the last, as A.vo comes after A.glob.
		for _, name := range slices.Backward(dir.Files) {
			if file := workspace.Join(dir.Path, name); suffixes[path.Ext(name)] && !known[file] && !known[workspace.Stem(file)] {
				known[workspace.Stem(file)] = true
				loaded.Diags.Warnf(diag.Pos{File: file}, "an editor may load this file, and no module of the workspace makes it").Causef("delete it, unless it is a library that came compiled")
			}
		}
	}
	return copies
}
