// Package outdir keeps nyala-out: it brings the manifest up to date, runs Ninja and its steps, and cleans.
package outdir

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/rogpeppe/go-internal/lockedfile"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/workspace"
)

// format is part of every key. It must be raised by a change to the state files, or to what a step does
// with the same records: an older nyala-out is then rebuilt.
const format = "nyala-out 7\n"

// The state files, relative to nyala-out.
const (
	optionsFile  = plan.StateDir + "/options"
	rootFile     = plan.StateDir + "/root"
	snapshotFile = plan.StateDir + "/snapshot"
	verdictFile  = plan.StateDir + "/verdict"
	indexFile    = plan.StateDir + "/index"
	recordsFile  = plan.StateDir + "/records"
	sourcesFile  = plan.StateDir + "/sources"
	scansFile    = plan.StateDir + "/scans"
	ledgerFile   = plan.StateDir + "/ledger"
	eventsFile   = plan.StateDir + "/events"
	cacheDir     = plan.StateDir + "/cache"
	faultsFile   = plan.StateDir + "/faults"
	editorFile   = plan.StateDir + "/editor-files"
	placedFile   = plan.StateDir + "/editor-placed"
	choiceFile   = plan.StateDir + "/choice.ninja"
	madeFile     = plan.StateDir + "/made-by-nyala"
	haltFile     = plan.StateDir + "/halt"
	tempDir      = plan.StateDir + "/tmp"
	// buildLock is held for a whole command. stepsLock is shared by running steps, and
	// held alone while the state changes; it also guards a build that plain Ninja started.
	buildLock = plan.StateDir + "/build.lock"
	stepsLock = plan.StateDir + "/steps.lock"
)

// ErrReported says that something failed and the user has been told why.
var ErrReported = errors.New("failed")

// Options are kept in nyala-out, so that plain Ninja regenerates the manifest as it was asked for.
type Options struct {
	plan.Options
	Directives []workspace.Directive
	Editor     bool // keep copies of the objects beside the sources
}

// A Dir is the output directory of a workspace, locked against other builds.
type Dir struct {
	Options Options

	root      string
	view      diag.View
	languages []*lang.Language
	messages  io.Writer
	lock      *lockedfile.File
	index     *index
	tables    tables       // as far as they have been read
	faults    *lang.Faults // if the workspace has been loaded
	standing  []byte       // of each entry, from the last audit
	overtaken bool
	unwritten bool // the index and the tables are newer than their files
}

// Open makes or opens the output directory, and waits until no other command uses it.
func Open(view diag.View, languages []*lang.Language, messages io.Writer) (*Dir, error) {
	d := &Dir{root: view.Root, view: view, languages: languages, messages: messages}
	made := os.Mkdir(d.path("."), 0o777) == nil
	for _, dir := range []string{plan.StateDir, plan.StampDir, plan.GroupDir, tempDir} {
		if info, err := os.Lstat(d.path(dir)); err == nil && !info.IsDir() {
			if err := os.Remove(d.path(dir)); err != nil {
				return nil, err
			}
		}
	}
	if err := os.MkdirAll(d.path(plan.StateDir), 0o777); err != nil {
		return nil, fmt.Errorf("cannot make %s: %w", plan.OutDir, err)
	}
	if made {
		if err := os.WriteFile(d.path(madeFile), nil, 0o666); err != nil {
			return nil, err
		}
	}
	var err error
	if d.lock, err = d.acquire(buildLock, os.O_RDWR); err != nil {
		return nil, err
	}
	d.readOptions()
	return d, nil
}

// Peek opens the output directory, which need not exist, for Survey alone. It takes no lock, and needs no Close.
func Peek(view diag.View, languages []*lang.Language, messages io.Writer) *Dir {
	d := &Dir{root: view.Root, view: view, languages: languages, messages: messages}
	d.readOptions()
	return d
}

func (d *Dir) readOptions() {
	if d.readJSON(optionsFile, &d.Options) != nil {
		d.Options = Options{}
	}
}

// Exists reports whether a workspace has an output directory.
func Exists(root string) bool {
	_, err := os.Stat(filepath.Join(root, plan.OutDir))
	return !errors.Is(err, fs.ErrNotExist)
}

// RootOf returns the workspace root for a command that Ninja has started in the output directory.
// That is its parent, unless nyala-out is a link to somewhere else.
func RootOf(dir string) string {
	if recorded, err := os.ReadFile(filepath.Join(dir, rootFile)); err == nil {
		if target, err := filepath.EvalSymlinks(filepath.Join(string(recorded), plan.OutDir)); err == nil && target == dir {
			return string(recorded)
		}
	}
	return filepath.Dir(dir)
}

// Close lets other commands go on.
func (d *Dir) Close() error { return d.lock.Close() }

// path returns the absolute form of a path that is relative to nyala-out.
func (d *Dir) path(file string) string {
	return filepath.Join(d.root, plan.OutDir, filepath.FromSlash(file))
}

// abs returns the absolute form of a path that is relative to the workspace root.
func (d *Dir) abs(file string) string {
	return d.root + string(filepath.Separator) + filepath.FromSlash(file)
}

// acquire takes a lock: shared if mode is os.O_RDONLY.
func (d *Dir) acquire(name string, mode int) (*lockedfile.File, error) {
	notice := time.AfterFunc(time.Second, func() { fmt.Fprintln(d.messages, "nyala: waiting for another build in this workspace") })
	defer notice.Stop()
	return lockedfile.OpenFile(d.path(name), mode|os.O_CREATE, 0o666)
}

// remove deletes a file, which need not exist.
func remove(path string) error {
	if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
