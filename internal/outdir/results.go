package outdir

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"slices"
)

// A Result is what a step that is done printed and cost when it last ran.
type Result struct {
	Entry
	Action, Subject string
	Log             []byte
	Usage
}

// Results returns those of the steps that a request names and that are done, in the order of the manifest.
func (d *Dir) Results(r Request) (results []Result, err error) {
	t, err := d.wholeTables()
	if err != nil {
		return nil, err
	}
	named := map[string]bool{}
	for _, id := range r.IDs {
		named[id] = true
	}
	for i, e := range d.Entries() {
		if d.standing[i] != done || !named[e.ID] && (r.IDs != nil || !slices.Contains(r.Goals, e.Goal)) {
			continue
		}
		n, err := t.records.step(e.ID)
		if s := readStamp(d.stampFile(e.ID)); s != nil && err == nil {
			results = append(results, Result{e, n.action, n.subject, []byte(d.showLog(s.log)), s.usage})
		}
	}
	return results, nil
}

// Stranded counts the steps of a request that are not done, and that need one of those that failed.
func (d *Dir) Stranded(r Request, failed []string) (count int) {
	open, _ := d.Due(r) // a count is not worth an error
	t, err := d.wholeTables()
	if err != nil || len(failed) == 0 {
		return 0
	}
	stuck := map[string]bool{}
	for _, id := range failed {
		stuck[stepID(id)] = true
		delete(open, id)
	}
	var isStuck func(name string) bool
	isStuck = func(name string) bool {
		if _, known := stuck[name]; !known {
			stuck[name] = false
			if n, err := t.records.node(name); err == nil {
				stuck[name] = slices.ContainsFunc(t.records.below(n), isStuck)
			}
		}
		return stuck[name]
	}
	for id := range open {
		if isStuck(stepID(id)) {
			count++
		}
	}
	return count
}

// Prerequisites returns the steps that some steps wait for, directly or not.
func (d *Dir) Prerequisites(ids []string) ([]string, error) {
	nodes, err := d.reach(ids, false)
	below := []string{}
	for _, e := range d.Entries() {
		if nodes[stepID(e.ID)] != nil && !slices.Contains(ids, e.ID) {
			below = append(below, e.ID)
		}
	}
	return below, err
}

// Built reports whether data is the text of a source that the steps were given, or the file is none of their sources.
func (d *Dir) Built(file string, data []byte) bool {
	t, err := d.wholeTables()
	if err != nil {
		return false
	}
	want, err := t.sources.lookup(file)
	have := sha256.Sum256(data)
	return errors.Is(err, errNoRecord) || bytes.HasPrefix(want, have[:])
}
