package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"
	"time"

	"github.com/fsnotify/fsnotify"
	"github.com/spf13/cobra"

	"github.com/nyala/nyala/internal/outdir"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/workspace"
)

// settleTime is how long the files must be left alone: an editor saves in several steps.
const settleTime = 100 * time.Millisecond

func (a *app) watchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "watch [FILE|MODULE|DIR...]",
		Short:   "Build, and build again whenever a file is saved",
		Example: "  nyala watch --editor",
	}
	f := a.runFlags(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		watcher, err := fsnotify.NewWatcher()
		if err != nil {
			return err
		}
		defer watcher.Close()
		defer a.catchSignals()()
		return a.watch(watcher, f, args)
	}
	return cmd
}

func (a *app) watch(watcher *fsnotify.Watcher, f *buildFlags, args []string) error {
	root := a.root()
	for due := true; a.ctx.Err() == nil; a.awaitChange(watcher) {
		// Watching starts before the sources are read, so that no save falls between the two.
		for _, d := range workspace.Open(root, workspace.Options{}).Dirs {
			if err := watcher.Add(filepath.Join(root, d.Path)); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return fmt.Errorf("cannot watch %s: %w", d.Path, err)
			}
		}
		built := false
		err := a.withManifest(f, func(dir *outdir.Dir, changed bool) error {
			// Another command may have refreshed the manifest without building.
			if built = changed || due || a.hasWork(dir, f, args); !built {
				return nil
			}
			return a.build(dir, f, args, true)
		})
		due = err != nil && !built
		switch {
		case a.ctx.Err() != nil:
		case err != nil:
			a.report(err)
			fmt.Fprintln(a.stderr, "nyala: the build failed; watching for changes")
		case built:
			fmt.Fprintln(a.stderr, "nyala: the build passed; watching for changes")
		}
	}
	return nil
}

func (a *app) hasWork(dir *outdir.Dir, f *buildFlags, args []string) bool {
	w, err := a.wanted(dir, f, args)
	if err != nil {
		return true
	}
	due, err := dir.Due(w.Request)
	return err != nil || len(due) > 0
}

// awaitChange returns when files have changed and settled, or on an interrupt.
func (a *app) awaitChange(watcher *fsnotify.Watcher) {
	var settled <-chan time.Time
	for {
		select {
		case event := <-watcher.Events:
			if !isScratchFile(filepath.Base(event.Name)) {
				settled = time.After(settleTime)
			}
		case <-watcher.Errors: // events were lost, so anything may have changed
			settled = time.After(settleTime)
		case <-settled:
			return
		case <-a.ctx.Done():
			return
		}
	}
}

// isScratchFile knows the swap, lock and backup files of editors, and our own output directory.
func isScratchFile(name string) bool {
	const vimProbe = "4913"
	hidden := name[0] == '.' && name != workspace.SettingsFile && name != ".bazelignore"
	return hidden || name[0] == '#' || strings.HasSuffix(name, "~") || name == vimProbe || name == plan.OutDir
}
