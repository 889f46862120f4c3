package outdir

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/manifest"
	"github.com/nyala/nyala/internal/parallel"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/workspace"
)

// Refresh brings the state up to date with the sources, and retires the stamps of the steps that are due.
// It reports whether anything that a step needs has changed.
// It prints warnings. Errors are kept in the manifest, where they block what needs them.
func (d *Dir) Refresh() (changed bool, err error) {
	if err := d.installRunner(); err != nil {
		return false, err
	}
	next, err := d.nextState()
	if err == nil && next != nil {
		changed, err = d.replaceState(next)
	}
	if err != nil {
		return false, err
	}
	return changed, d.audit(false)
}

// Survey finds what Refresh would, and changes nothing.
func (d *Dir) Survey() error {
	next, err := d.nextState()
	if err != nil {
		return err
	}
	if next != nil {
		d.adopt(next)
		d.unwritten = true
	}
	return d.audit(true)
}

// A state is what the state files are to hold. The parts that stay as they are may be nil.
type state struct {
	index            *index
	wiring           *plan.Wiring
	records, sources []byte
	rewired          *recordReader // the records, if their file needs only a patch
	others           []stateFile
	snapshot         []byte // there may be none
}

type stateFile struct {
	name string
	data []byte
}

// nextState returns nil if the files are up to date.
func (d *Dir) nextState() (*state, error) {
	kept, _ := os.ReadFile(d.path(snapshotFile)) // with none we look at everything
	report := host.Report{Finding: host.Changed}
	snapshot, current := bytes.CutPrefix(kept, d.snapshotHeader())
	var edited map[string]workspace.Digest
	if current && d.runnerIsOurs() {
		parallel.Do(func() { report, edited = d.review(snapshot) }, func() { d.Entries() })
	}
	if report.Finding == host.Unchanged {
		return nil, nil
	} else if report.Finding != host.Changed {
		sources, err := d.reviseSources(edited)
		if next := (&state{sources: sources, snapshot: snapshot}); err == nil && d.rewire(next, report.Reoutlined, edited) {
			return next, nil
		}
	}
	var unchanged map[string]host.Stamp
	if report.Unchanged != nil {
		unchanged = report.Unchanged()
	}
	return d.regenerate(unchanged)
}

func (o *Options) encode() []byte { return plan.NewRecord("the options", o).JSON }

// snapshotHeader covers what the snapshot does not: the options, Nyala itself and the state that it wrote.
func (d *Dir) snapshotHeader() []byte {
	runner := host.StampOf(d.runnerPath())
	header := fmt.Appendf(nil, "%s%s\n%s\n%d %d\n", format, d.root, d.Options.encode(), runner.Size, runner.Modified)
	for _, file := range []string{plan.EntryFile, plan.StepsFile, recordsFile, sourcesFile, indexFile, editorFile, faultsFile} {
		header = fmt.Appendln(header, host.StampOf(d.path(file)))
	}
	return header
}

// Load resolves the workspace with the kept options.
func (d *Dir) Load() *lang.Loaded { return d.load(nil) }

func (d *Dir) load(unchanged map[string]host.Stamp) *lang.Loaded {
	options := workspace.Options{Directives: d.Options.Directives, Digests: true, Unchanged: unchanged, Maker: d.maker()}
	if scans, current := bytes.CutPrefix(d.readSealed(scansFile), d.scansHeader()); current && d.runnerIsOurs() {
		options.Scans = scans
	}
	return lang.Load(d.root, options, d.languages)
}

// scansHeader tells the program that wrote the scans, by its copy.
func (d *Dir) scansHeader() []byte { return host.StampOf(d.runnerPath()).AppendTo([]byte(format)) }

func (d *Dir) regenerate(unchanged map[string]host.Stamp) (*state, error) {
	loaded := d.load(unchanged)
	p, nodes := d.planAround(loaded)
	var copies []lang.Copy
	if d.Options.Editor {
		copies = editorFiles(loaded)
	}
	fmt.Fprint(d.messages, d.view.Format(slices.DeleteFunc(loaded.Diags.Sorted(), (*diag.Diagnostic).IsError)))

	if maker := d.maker(); !maker.OnlyLook {
		if err := maker.Sweep(loaded.Workspace); err != nil {
			return nil, err
		}
	}
	d.faults = loaded.Faults()
	next := &state{index: newIndex(p, d.faults), wiring: p.Wire()}
	var entry, steps, indexText []byte
	parallel.Do(
		func() { entry, steps = manifest.Write(p, next.wiring) },
		func() { next.records, next.sources = nodes.tables(p, next.wiring, next.index) },
		func() { next.snapshot = loaded.Host.Snapshot() },
		func() { indexText = next.index.encode() },
		func() { d.Entries() },
	)
	editorList, err := json.Marshal(copies)
	faultList, errFaults := json.Marshal(d.faults)
	next.others = []stateFile{
		{".gitignore", []byte("*\n")}, {rootFile, []byte(d.root)}, {optionsFile, d.Options.encode()}, {editorFile, editorList}, {faultsFile, faultList},
		{indexFile, indexText}, {recordsFile, next.records}, {plan.StepsFile, steps}, {plan.EntryFile, entry},
	}
	if next.snapshot != nil {
		next.others = append(next.others, stateFile{scansFile, withChecksum(slices.Concat(d.scansHeader(), loaded.Scans()))})
	}
	return next, errors.Join(err, errFaults)
}

func (d *Dir) adopt(next *state) {
	if d.tables.sources = tableOf(next.sources); next.records != nil {
		d.index, d.tables.records = cmp.Or(next.index, d.index), tableOf(next.records)
	}
}

// replaceState removes what the next state does not make, and writes that state. It reports whether a step is concerned.
//
// The order makes a kill harmless at any point: with no snapshot the next run generates everything again,
// and the index names an output for as long as it can exist.
func (d *Dir) replaceState(next *state) (changed bool, err error) {
	lock, err := d.acquire(stepsLock, os.O_RDWR)
	if err != nil {
		return false, err
	}
	defer lock.Close()
	err = errors.Join(remove(d.path(snapshotFile)), os.RemoveAll(d.path(tempDir)))
	if err == nil && next.index != nil {
		err = d.removeOrphans(next.index, next.wiring)
	}
	if changed = next.rewired != nil; changed && err == nil {
		err = next.rewired.patch(d.path(recordsFile))
	}
	if err != nil {
		return false, err
	}
	d.adopt(next)
	for _, file := range append(next.others, stateFile{sourcesFile, next.sources}) {
		written, err := atomicfile.Write(d.path(file.name), file.data)
		if err != nil {
			return false, err
		}
		changed = changed || written && slices.Contains([]string{plan.StepsFile, plan.EntryFile, faultsFile, recordsFile, sourcesFile}, file.name)
	}
	if next.snapshot != nil {
		_, err = atomicfile.Write(d.path(snapshotFile), append(d.snapshotHeader(), next.snapshot...))
	}
	return changed, err
}
