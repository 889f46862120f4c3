package outdir

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"time"

	"github.com/nyala/nyala/internal/host"
)

// Nyala decides what is due, by content, and Ninja only passes a change on. An audit retires each stamp that does not
// match the files as they are. Ninja runs the steps that lack one, and then those whose inputs it sees rewritten.
// A date can thus start a step in vain, which then finds its stamp to be right, but cannot leave one out.

// The standing of a step.
const (
	done    = 'd'
	waiting = 'w' // its stamp is right for now, but something that it needs is not done
	due     = '!'
)

// audit finds the standing of every step. Unless it only looks, it retires the stamps of those that are due.
func (d *Dir) audit(onlyLook bool) error {
	sights, settled := d.sights()
	if !settled && !onlyLook {
		time.Sleep(host.Tick) // so that what is hashed now need not be hashed again
		sights, settled = d.sights()
	}
	all := sha256.New()
	for i := range sights {
		all.Write(sights[i].sum[:])
	}
	head := all.Sum(host.StampOf(d.path(sourcesFile)).AppendTo(host.StampOf(d.path(recordsFile)).AppendTo(nil)))
	if kept, ok := bytes.CutPrefix(d.readSealed(verdictFile), head); ok && settled && !d.unwritten && len(kept) == len(sights) {
		d.standing = kept
		return nil
	}
	findings := d.findings(sights)
	if err := d.judgeAll(findings); err != nil || onlyLook {
		return err
	}
	var errs []error
	for i, e := range d.Entries() {
		switch s := sights[i]; {
		case d.standing[i] == due && s.stamped != 0:
			errs, settled = append(errs, d.retire(e.ID)), false
		case d.standing[i] != due && s.newest > s.stamped:
			// Steps hash an input that has changed since its stamp did, as it seems to have after unpacking.
			_, settled = os.Chmod(d.stampFile(e.ID), 0o644), false
		}
	}
	if errs = append(errs, d.writeLedger(findings)); settled {
		errs = append(errs, d.writeSealed(verdictFile, append(head, d.standing...)))
	}
	return errors.Join(errs...)
}

func (d *Dir) judgeAll(findings []finding) error {
	entries := d.Entries()
	if !slices.ContainsFunc(findings, func(f finding) bool { return f.key != "" }) {
		d.standing = bytes.Repeat([]byte{due}, len(entries))
		return nil
	}
	t, err := d.wholeTables()
	if err != nil {
		return err
	}
	type place struct{ entry, output int }
	places := make(map[string]place, 3*len(entries))
	for i, e := range entries {
		for n, out := range e.outputs {
			places[out] = place{i, n}
		}
	}
	d.standing = make([]byte, len(entries))
	j := &judge{tables: t, groups: map[string]reading{}}
	stand := func(i int) byte {
		if d.standing[i] != 0 {
			return d.standing[i]
		}
		if d.standing[i] = due; findings[i].key == "" || entries[i].Faults != nil {
			return due
		}
		var key reading
		n, errStep := t.records.step(entries[i].ID)
		if errStep == nil {
			key, errStep = j.key(n)
		}
		if err = cmp.Or(err, errStep); key.digest == findings[i].key && key.open {
			d.standing[i] = waiting
		} else if key.digest == findings[i].key {
			d.standing[i] = done
		}
		return d.standing[i]
	}
	j.built = func(file string) (reading, error) {
		p, ok := places[file]
		if !ok {
			return reading{}, fmt.Errorf("no step makes %s", file)
		}
		return reading{findings[p.entry].digests[p.output], stand(p.entry) != done}, nil
	}
	for i := range entries {
		stand(i)
	}
	return err
}

// Due returns the IDs of the steps that a build might run. Some may turn out to be needless.
func (d *Dir) Due(r Request) (map[string]bool, error) {
	entries := d.Entries()
	open, roots := map[string]bool{}, r.IDs
	anyOpen := r.IDs != nil
	for i, e := range entries {
		wanted := r.IDs == nil && e.Faults == nil && slices.Contains(r.Goals, e.Goal)
		if d.standing[i] != done && e.Faults == nil {
			open[e.ID], anyOpen = true, anyOpen || wanted
		}
		if wanted {
			roots = append(roots, e.ID)
		}
	}
	if !anyOpen || len(open) == 0 {
		return map[string]bool{}, nil
	}
	if r.IDs == nil && !slices.ContainsFunc(entries, func(e Entry) bool { return open[e.ID] && !slices.Contains(r.Goals, e.Goal) }) {
		return open, nil
	}
	needed, err := d.reach(roots, true)
	maps.DeleteFunc(open, func(id string, _ bool) bool { return needed[stepID(id)] == nil })
	return open, err
}

// reach returns the nodes of some steps and of all that they need or, with demands, ask for, by the IDs of their records.
func (d *Dir) reach(ids []string, demands bool) (map[string]*node, error) {
	t, err := d.wholeTables()
	if err != nil {
		return nil, err
	}
	nodes := map[string]*node{}
	var queue []string
	for _, id := range ids {
		queue = append(queue, stepID(id))
	}
	for ; len(queue) > 0; queue = queue[1:] {
		if nodes[queue[0]] != nil {
			continue
		}
		n, err := t.records.node(queue[0])
		if err != nil {
			return nil, err
		}
		nodes[queue[0]], queue = n, append(queue, t.records.below(n)...)
		for _, id := range n.demands {
			if demands {
				queue = append(queue, stepID(id))
			}
		}
	}
	return nodes, nil
}
