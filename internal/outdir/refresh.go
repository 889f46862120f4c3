package outdir

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/nyala/nyala/gen"
	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/parallel"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/workspace"
)

// Refresh brings the manifest up to date with the sources, and reports whether its steps changed.
// It prints warnings. Errors are kept in the manifest, where they block what needs them.
func (d *Dir) Refresh() (changed bool, err error) {
	if err := d.installRunner(); err != nil {
		return false, err
	}
	options, err := json.Marshal(d.Options)
	if err != nil {
		return false, err
	}
	kept, _ := os.ReadFile(d.path(snapshotFile)) // with none we look at everything
	finding := host.Changed
	snapshot, current := bytes.CutPrefix(kept, d.snapshotHeader(options))
	var edited map[string]workspace.Digest
	if current {
		parallel.Do(func() { finding, edited = d.review(snapshot) }, func() { d.Entries() })
	}
	switch finding {
	case host.SameOutlines:
		changed, err = d.rekey(edited, options, snapshot)
	case host.Changed:
		changed, err = d.regenerate(options)
	}
	if err != nil {
		return false, err
	}
	return changed, d.audit(nil)
}

// snapshotHeader covers what the snapshot does not: the options, Nyala itself and the state that it wrote.
func (d *Dir) snapshotHeader(options []byte) []byte {
	runner := host.StampOf(d.runnerPath())
	header := fmt.Appendf(nil, "%s%s\n%s\n%d %d\n", format, d.root, options, runner.Size, runner.Modified)
	for _, file := range []string{plan.EntryFile, plan.StepsFile, recordsFile, indexFile, editorFile, faultsFile} {
		header = fmt.Appendln(header, host.StampOf(d.path(file)))
	}
	return header
}

// Load resolves the workspace with the kept options.
func (d *Dir) Load() *lang.Loaded {
	return lang.Load(d.root, workspace.Options{Directives: d.Options.Directives, Digests: true}, d.languages)
}

func (d *Dir) regenerate(options []byte) (bool, error) {
	loaded := d.Load()
	p, keys := d.planAround(loaded)
	var editorFiles []lang.Copy
	for _, part := range loaded.Parts {
		if server, ok := part.Sources.(lang.EditorServer); ok && d.Options.Editor {
			editorFiles = append(editorFiles, server.EditorFiles()...)
		}
	}
	fmt.Fprint(d.messages, d.view.Format(slices.DeleteFunc(loaded.Diags.Sorted(), (*diag.Diagnostic).IsError)))
	faults := loaded.Faults()
	next := newIndex(p, faults)
	wiring := p.Wire()
	var entry, steps, records, snapshot []byte
	parallel.Do(
		func() { entry, steps = gen.Manifest(p, wiring) },
		func() { records = encodeRecords(slices.Concat(p.Records, stepRecords(p, wiring, keys, next))) },
		func() { snapshot = loaded.Host.Snapshot() },
		func() { d.Entries() },
	)
	editorList, err := json.Marshal(editorFiles)
	faultList, errFaults := json.Marshal(faults)
	if err = errors.Join(err, errFaults); err != nil {
		return false, err
	}
	return d.replaceState(state{
		options: options, index: next, records: records, steps: steps, entry: entry, snapshot: snapshot,
		others: []stateFile{{".gitignore", []byte("*\n")}, {rootFile, []byte(d.root)}, {optionsFile, options}, {editorFile, editorList}, {faultsFile, faultList}},
	}, func() error { return d.removeOrphans(next, wiring) })
}

// A state is what the state files are to hold.
type state struct {
	index                 *index
	records, steps, entry []byte
	others                []stateFile
	options, snapshot     []byte // there may be no snapshot
}

type stateFile struct {
	name string
	data []byte
}

// replaceState calls sweep to remove what the next state no longer vouches for, and writes that state.
// It reports whether the manifest changed.
//
// The order makes a kill harmless at any point: with no snapshot the next run generates everything again,
// and the index names an output for as long as it can exist.
func (d *Dir) replaceState(next state, sweep func() error) (changed bool, err error) {
	lock, err := d.acquire(stepsLock, os.O_RDWR)
	if err != nil {
		return false, err
	}
	defer lock.Close()
	if err := errors.Join(remove(d.path(snapshotFile)), os.RemoveAll(d.path(tempDir)), sweep()); err != nil {
		return false, err
	}
	d.index = next.index
	for _, file := range slices.Concat(next.others, []stateFile{
		{indexFile, next.index.encode()}, {recordsFile, next.records}, {plan.StepsFile, next.steps}, {plan.EntryFile, next.entry},
	}) {
		written, err := atomicfile.Write(d.path(file.name), file.data)
		if err != nil {
			return false, err
		}
		changed = changed || written && (file.name == plan.StepsFile || file.name == plan.EntryFile || file.name == faultsFile)
	}
	if next.snapshot != nil {
		_, err = atomicfile.Write(d.path(snapshotFile), append(d.snapshotHeader(next.options), next.snapshot...))
	}
	return changed, err
}
