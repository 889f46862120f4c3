package outdir

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"slices"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/host"
)

// ErrAgain asks for a step to be run again, by the same process.
var ErrAgain = errors.New("its sources were saved again")

func (d *Dir) againFile(id string) string { return d.path(tempDir + "/" + id + ".again") }

// overtake stops the running steps that some saves have made pointless, and lets the others go on.
//
// If only the texts of sources have changed that no step has yet finished with, the build takes those in, and the stopped steps start again.
// Otherwise no further step starts, and the next build sees to the rest.
func (d *Dir) overtake(saved []string, running map[string]Event) {
	now := Peek(d.view, d.languages, io.Discard)
	now.Options = d.Options
	next, err := now.nextState()
	if _, errOld := d.wholeTables(); err != nil || errOld != nil || next == nil {
		return
	}
	now.adopt(next)
	if _, err := now.wholeTables(); err != nil {
		return
	}
	// What is in place now is what the running steps were given.
	outdated := func(id string) bool {
		nodes, err := d.reach([]string{id}, false)
		for name, n := range nodes {
			same, errSame := now.tables.records.node(name)
			if errSame != nil || same.shape != n.shape || !slices.Equal(same.groups, n.groups) || slices.ContainsFunc(n.sources, func(file string) bool {
				return name == stepID(id) && slices.Contains(saved, file) || !d.sameSource(now, file)
			}) {
				return true
			}
		}
		return err != nil
	}
	var stop []Event
	for id, e := range running {
		if outdated(id) {
			stop = append(stop, e)
		}
	}
	// An editor that saves by renaming, or our own copies, can make a new plan that is the old one.
	samePlan := next.records == nil || bytes.Equal(next.records, d.tables.records.whole)
	takenIn := samePlan && d.onlyAhead(now, running) && d.takeIn(next) == nil
	if !takenIn {
		d.overtaken = true
		_, _ = atomicfile.Write(d.path(haltFile), nil) // without it more is built in vain
	}
	for _, e := range stop {
		if takenIn {
			_, _ = atomicfile.Write(d.againFile(e.ID), nil) // without it the next build does the step
		}
		stopGroup(e.Process)
	}
}

func (d *Dir) sameSource(other *Dir, file string) bool {
	before, _ := d.tables.sources.lookup(file) // one that is gone differs
	after, _ := other.tables.sources.lookup(file)
	return bytes.Equal(before, after)
}

// onlyAhead reports whether each step with an edited source is running, or waits for one that is.
func (d *Dir) onlyAhead(now *Dir, running map[string]Event) bool {
	for _, e := range d.Entries() {
		n, err := d.tables.records.step(e.ID)
		if err != nil {
			return false
		}
		if !slices.ContainsFunc(n.sources, func(file string) bool { return !d.sameSource(now, file) }) {
			continue
		}
		needs, err := d.reach([]string{e.ID}, false)
		if err != nil || !slices.ContainsFunc(slices.Collect(maps.Keys(running)), func(id string) bool { return needs[stepID(id)] != nil }) {
			return false
		}
	}
	return true
}

// takeIn replaces the digests of the sources under a running build. A step that has the old ones open notices the edit by itself.
func (d *Dir) takeIn(next *state) error {
	if err := remove(d.path(snapshotFile)); err != nil {
		return err
	}
	d.tables.sources = tableOf(next.sources)
	_, err := atomicfile.Write(d.path(sourcesFile), next.sources)
	return err
}

// Signature changes when the plan or a source does, or the standing of a step.
func (d *Dir) Signature() string {
	return host.StampsOf([]string{d.path(recordsFile), d.path(sourcesFile), d.path(faultsFile)}) + string(d.standing)
}

// Overtaken reports whether saves have cut the last build short.
func (d *Dir) Overtaken() bool { return d.overtaken }
