package outdir

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"time"

	"github.com/nyala/nyala/gen"
	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/parallel"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/workspace"
)

// Refresh brings the manifest up to date with the sources, and reports whether its steps changed.
// Faults in the sources are printed, and nothing is written then.
func (d *Dir) Refresh() (changed bool, err error) {
	if err := d.installRunner(); err != nil {
		return false, err
	}
	options, err := json.Marshal(d.Options)
	if err != nil {
		return false, err
	}
	kept, _ := os.ReadFile(d.path(snapshotFile)) // with none we look at everything
	if snapshot, ok := bytes.CutPrefix(kept, d.snapshotHeader(options)); !ok || !host.Unchanged(snapshot) {
		if changed, err = d.regenerate(options); err != nil {
			return false, err
		}
	}
	return changed, d.audit()
}

// snapshotHeader covers what the snapshot does not: the options, Nyala itself and the state that it wrote.
func (d *Dir) snapshotHeader(options []byte) []byte {
	runner := host.StampOf(d.runnerPath())
	header := fmt.Appendf(nil, "%s%s\n%s\n%d %d\n", format, d.root, options, runner.Size, runner.Modified)
	for _, file := range []string{plan.EntryFile, plan.StepsFile, recordsFile, indexFile, editorFile} {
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
	p := &plan.Plan{Options: d.Options.Options}
	var sources map[string]workspace.Digest
	var editorFiles []lang.Copy
	if !loaded.Diags.Failed() {
		for _, part := range loaded.Parts {
			part.Plan(p.For(part.Language.Name))
			if server, ok := part.Sources.(lang.EditorServer); ok && d.Options.Editor {
				editorFiles = append(editorFiles, server.EditorFiles()...)
			}
		}
		sources = seal(loaded.Workspace, p)
	}
	fmt.Fprint(d.messages, loaded.Diags.From(d.root, d.showFrom))
	if loaded.Diags.Failed() {
		// We cannot tell which objects are stale, so an editor must find none.
		return false, errors.Join(ErrReported, d.WithdrawEditorFiles())
	}
	wiring := p.Wire()
	var entry, steps, records, snapshot []byte
	parallel.Do(
		func() { entry, steps = gen.Manifest(p, wiring) },
		func() { records = encodeRecords(slices.Concat(p.Records, stepRecords(p, wiring, sources))) },
		func() { snapshot = loaded.Host.Snapshot() },
		func() { d.Entries() },
	)
	editorList, err := json.Marshal(editorFiles)
	if err != nil {
		return false, err
	}

	lock, err := d.acquire(stepsLock, os.O_RDWR)
	if err != nil {
		return false, err
	}
	defer lock.Close()
	// The order makes a kill harmless at any point: with no snapshot the next run does all this again,
	// and the index names an output for as long as it can exist.
	next := newIndex(p)
	if err := errors.Join(remove(d.path(snapshotFile)), d.removeOrphans(next, wiring)); err != nil {
		return false, err
	}
	d.index = next
	changed := false
	for _, file := range []struct {
		name string
		data []byte
	}{
		{".gitignore", []byte("*\n")}, {rootFile, []byte(d.root)}, {optionsFile, options},
		{editorFile, editorList}, {indexFile, next.encode()},
		{recordsFile, records}, {plan.StepsFile, steps}, {plan.EntryFile, entry},
	} {
		written, err := atomicfile.Write(d.path(file.name), file.data)
		if err != nil {
			return false, err
		}
		changed = changed || written && (file.name == plan.StepsFile || file.name == plan.EntryFile)
	}
	if snapshot != nil {
		_, err = atomicfile.Write(d.path(snapshotFile), append(d.snapshotHeader(options), snapshot...))
	}
	return changed, err
}

func (d *Dir) runnerPath() string {
	if runtime.GOOS == "windows" {
		return d.path(plan.RunnerFile + ".exe")
	}
	return d.path(plan.RunnerFile)
}

// installRunner puts this program into nyala-out. The manifest then holds no path of it,
// and plain Ninja keeps working when the program was temporary, as under go run.
func (d *Dir) installRunner() error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	runner := d.runnerPath()
	own, installed := host.StampOf(self), host.StampOf(runner)
	if own.Size == installed.Size && own.Modified == installed.Modified && own.Exists() {
		return nil
	}
	fresh := runner + ".new"
	if err := remove(fresh); err != nil {
		return err
	}
	if os.Link(self, fresh) != nil {
		if err := errors.Join(atomicfile.Copy(self, fresh), os.Chtimes(fresh, time.Time{}, time.Unix(0, own.Modified))); err != nil {
			return err
		}
	}
	return os.Rename(fresh, runner)
}
