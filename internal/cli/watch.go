package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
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

// A watch is the state of the command between builds.
type watch struct {
	*app
	watcher *fsnotify.Watcher
	// saves brings each batch of saved files to the build that is running, and due says that there has been one.
	saves chan []string
	due   chan struct{}
	ours  atomic.Pointer[map[string]bool] // the files that we write among the sources
}

func (a *app) watch(watcher *fsnotify.Watcher, f *buildFlags, args []string) error {
	w := &watch{app: a, watcher: watcher, saves: make(chan []string, 64), due: make(chan struct{}, 1)}
	w.ours.Store(&map[string]bool{})
	root := a.root()
	go w.gather(root)
	f.saves = w.saves
	for last := ""; a.ctx.Err() == nil; {
		// Watching starts before the sources are read, so that no save falls between the two.
		for _, d := range workspace.Open(root, workspace.Options{}).Dirs {
			if err := watcher.Add(filepath.Join(root, d.Path)); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return fmt.Errorf("cannot watch %s: %w", d.Path, err)
			}
		}
		for len(w.saves) > 0 {
			<-w.saves
		}
		built, overtaken := false, false
		err := a.withManifest(f, func(dir *outdir.Dir, _ bool) error {
			if built = dir.Signature() != last; !built {
				return nil
			}
			w.noteOurs(dir)
			err := a.build(dir, f, args, true)
			if last, overtaken = dir.Signature(), dir.Overtaken(); overtaken {
				last = ""
			}
			w.noteOurs(dir)
			return err
		})
		switch {
		case a.ctx.Err() != nil:
		case overtaken:
			continue
		case err != nil:
			a.report(err)
			fmt.Fprintln(a.stderr, "nyala: the build failed; watching for changes")
		case built:
			fmt.Fprintln(a.stderr, "nyala: the build passed; watching for changes")
		}
		select {
		case <-w.due:
		case <-a.ctx.Done():
		}
	}
	return nil
}

func (w *watch) noteOurs(dir *outdir.Dir) {
	ours := map[string]bool{}
	for _, file := range append(dir.EditorPlaces(), w.written...) {
		ours[file] = true
	}
	w.written = nil
	w.ours.Store(&ours)
}

// gather passes on the files that have changed, each time that they have settled.
func (w *watch) gather(root string) {
	var files []string
	var settled <-chan time.Time
	for {
		select {
		case event, open := <-w.watcher.Events:
			if !open {
				return
			} else if !isScratchFile(filepath.Base(event.Name)) {
				files, settled = append(files, workspace.Rel(root, event.Name)), time.After(settleTime)
			}
		case <-w.watcher.Errors: // events were lost, so anything may have changed
			files, settled = append(files, "."), time.After(settleTime)
		case <-settled:
			ours := *w.ours.Load()
			if files = slices.DeleteFunc(files, func(file string) bool { return ours[file] }); len(files) > 0 {
				offer(w.saves, files)
				offer(w.due, struct{}{})
			}
			files = nil
		}
	}
}

// offer sends a value unless the channel is full, and so tells enough already.
func offer[T any](to chan T, value T) {
	select {
	case to <- value:
	default:
	}
}

// isScratchFile knows the swap, lock and backup files of editors, and our own output directory.
func isScratchFile(name string) bool {
	const vimProbe = "4913"
	hidden := name[0] == '.' && name != workspace.SettingsFile && name != ".bazelignore"
	return hidden || name[0] == '#' || strings.HasSuffix(name, "~") || name == vimProbe || name == plan.OutDir
}
