package outdir

import (
	"bytes"
	"cmp"
	"errors"
	"os"
	"slices"

	"github.com/nyala/nyala/gen"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/parallel"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/workspace"
)

// Most edits change no import. The plan then stays as it is, but for the keys of the edited sources' steps.
// Renewing those gives the very files that planning again would, and reads no other source.

// review compares the workspace with a snapshot, and returns the digests of the sources that it had to read again.
func (d *Dir) review(snapshot []byte) (host.Finding, map[string]workspace.Digest) {
	ws := workspace.New(d.root, workspace.Options{Digests: true})
	finding := ws.Host.Review(snapshot, func(abs string) {
		for _, l := range d.languages {
			if l.Rescan != nil {
				l.Rescan(ws, ws.Locate(".", abs))
			}
		}
	})
	return finding, ws.Digests()
}

// rekey brings the state up to date with edited sources, and reports whether the manifest changed.
func (d *Dir) rekey(edited map[string]workspace.Digest, options, snapshot []byte) (bool, error) {
	var table, steps, entry []byte
	var errTable, errSteps error
	parallel.Do(
		func() { table, errTable = os.ReadFile(d.path(recordsFile)) },
		func() { steps, errSteps = os.ReadFile(d.path(plan.StepsFile)) },
	)
	next := &index{entries: slices.Clone(d.Entries())}
	keys, err := renewKeys(next, &recordReader{whole: table, size: uint64(len(table))}, edited)
	if err = errors.Join(err, errTable, errSteps); err == nil {
		parallel.Do(
			func() { err = reviseRecords(table, keys, edited) },
			func() { entry, steps = gen.Rekey(steps, keys) },
		)
	}
	if err != nil {
		return d.regenerate(options) // the state is damaged
	}
	return d.replaceState(state{options: options, index: next, records: table, steps: steps, entry: entry, snapshot: snapshot}, func() (err error) {
		for old := range keys {
			err = errors.Join(err, remove(d.path(plan.Stamp(old))))
		}
		return err
	})
}

func reviseRecords(table []byte, keys plan.NewKeys, edited map[string]workspace.Digest) error {
	step, source := []byte(stepID("")), []byte(sourceID(""))
	return editRecords(table, func(id, value []byte) {
		if key, ok := bytes.CutPrefix(id, step); ok {
			copy(key, keys[string(key)])
		} else if file, ok := bytes.CutPrefix(id, source); ok {
			if digest, ok := edited[string(file)]; ok {
				copy(value, digest[:])
			}
		}
	})
}

// renewKeys changes the keys of the entries that edited sources count for. It fails if a record is damaged.
func renewKeys(x *index, records *recordReader, edited map[string]workspace.Digest) (plan.NewKeys, error) {
	var damage error
	digestOf := func(file string) workspace.Digest {
		digest, ok := edited[file]
		if !ok {
			kept, err := records.lookup(sourceID(file))
			copy(digest[:], kept)
			damage = cmp.Or(damage, err)
		}
		return digest
	}
	keys := plan.NewKeys{}
	for i, e := range x.entries {
		if !slices.ContainsFunc(e.Files, func(file string) bool { _, ok := edited[file]; return ok }) {
			continue
		}
		s, err := records.step(e.Key)
		if err != nil {
			return nil, err
		}
		if key := keyOf(s.Shape, s.Sources, digestOf); key != e.Key {
			keys[e.Key], x.entries[i].Key = key, key
		}
	}
	return keys, damage
}
