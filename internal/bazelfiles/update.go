// Package bazelfiles writes the Bazel files of a user's workspace: it sets a workspace up, and runs Gazelle without Bazel.
package bazelfiles

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bazel-contrib/bazel-gazelle/v2/cmd/gazelle/update"
	"github.com/bazelbuild/bazel-gazelle/language"
	"github.com/bazelbuild/buildtools/build"

	"github.com/nyala/nyala/gazelle"
	"github.com/nyala/nyala/internal/workspace"
)

// ErrFailed says that Gazelle found a difference or a fault, and has printed it.
var ErrFailed = errors.New("gazelle failed")

// A UsageError is a wrong call.
type UsageError struct{ error }

// Update runs Gazelle with Nyala's extension, started in dir, and returns the files that it wrote.
//
// Gazelle writes files in place and only logs a failure. So it is given a scratch directory
// to write to, and the files are moved from there whole.
func Update(ctx context.Context, root, dir string, args []string, messages io.Writer) ([]string, error) {
	// We have nothing to fix, and Gazelle's fix would write WORKSPACE to the scratch directory as a BUILD file.
	if len(args) > 0 && (args[0] == "update" || args[0] == "fix") {
		args = args[1:]
	} else if slices.Equal(args, []string{"help"}) {
		args = []string{"-help"}
	}
	if given, ok := flagValue(args, "repo_root"); ok {
		root = workspace.AbsFrom(dir, given)
	}
	// It is made at the last moment: Gazelle and the extension end the process on a fault.
	scratch := filepath.Join(os.TempDir(), "nyala-"+rand.Text())
	defer os.RemoveAll(scratch)
	// With no index, Gazelle reads no BUILD file that the run does not concern.
	ours := []string{"-repo_root", root, "-index=none"}
	if mode, _ := flagValue(args, "mode"); mode == "" || mode == "fix" {
		ours = append(ours, "-experimental_write_build_files_dir", scratch)
	}
	var options workspace.Options
	if names, ok := flagValue(args, "build_file_name"); ok {
		options.Directives = []workspace.Directive{{Key: "build_file_name", Value: names, Dir: "."}}
	}
	ws := workspace.Open(root, options)
	if hasOnlyProse(ws) {
		ours = append(ours, "-build_file_name", "BUILD.bazel")
	}
	logged := &logWatcher{to: messages, scratch: scratch}
	log.SetOutput(logged)
	log.SetFlags(0)
	log.SetPrefix("gazelle: ")

	extension := gazelle.NewLanguage()
	other := newBystander(ws, extension, func() { _ = os.Mkdir(scratch, 0o700) }) // if this fails, so does each write
	err := update.Run(ctx, []language.Language{extension, other}, dir, slices.Concat(ours, args))
	switch {
	case errors.Is(err, flag.ErrHelp):
		return nil, nil
	case errors.Is(err, update.ErrDiff):
		return nil, ErrFailed
	case logged.failure != "":
		return nil, fmt.Errorf("no BUILD file was changed, as a temporary one could not be written: %s", logged.failure)
	case err != nil && !other.started && !errors.As(err, &build.ParseError{}):
		return nil, UsageError{err}
	case err != nil || !other.started:
		return nil, err
	}
	return moveBuildFiles(ws, scratch)
}

// hasOnlyProse reports whether there are files called BUILD, and none of them is Bazel's.
func hasOnlyProse(ws *workspace.Workspace) bool {
	return slices.ContainsFunc(ws.Dirs, func(d *workspace.Dir) bool { return d.BuildFile == "" && slices.Contains(d.Files, "BUILD") }) &&
		!slices.ContainsFunc(ws.Dirs, func(d *workspace.Dir) bool { return d.BuildFile != "" && d.BuildFile != "BUILD.bazel" })
}

// flagValue finds the last value of one of Gazelle's flags.
func flagValue(args []string, name string) (value string, found bool) {
	for i, arg := range args {
		key, given, joined := strings.Cut(strings.TrimPrefix(arg, "-"), "=")
		if strings.HasPrefix(arg, "-") && strings.TrimPrefix(key, "-") == name {
			if value, found = given, true; !joined && i+1 < len(args) {
				value = args[i+1]
			}
		}
	}
	return value, found
}

func moveBuildFiles(ws *workspace.Workspace, scratch string) ([]string, error) {
	var written []string
	var faults []error
	err := fs.WalkDir(os.DirFS(scratch), ".", func(file string, e fs.DirEntry, err error) error {
		if err != nil || e.IsDir() {
			return err
		}
		data, err := os.ReadFile(filepath.Join(scratch, file))
		if err != nil {
			return err
		}
		// Gazelle gave it the default name, not knowing that of the file that it replaces.
		dir := path.Dir(file)
		if d := ws.Dir(dir); d != nil {
			file = workspace.Join(dir, cmp.Or(d.BuildFile, e.Name()))
		} else if other := workspace.Join(dir, "BUILD"); !ws.Exists(file) && ws.Exists(other) {
			file = other
		}
		if err := replaceUserFile(ws.Abs(file), data); err != nil {
			faults = append(faults, err)
		} else {
			written = append(written, file)
		}
		return nil
	})
	return written, errors.Join(append(faults, err)...)
}

// A logWatcher passes on Gazelle's log, and notices the failures that Gazelle only logs.
type logWatcher struct {
	to      io.Writer
	scratch string
	failure string
}

func (w *logWatcher) Write(p []byte) (int, error) {
	line := string(p)
	if strings.Contains(line, w.scratch) {
		w.failure = strings.TrimPrefix(line, log.Prefix())
		return len(p), nil
	}
	n, err := fmt.Fprint(w.to, line)
	// Gazelle is about to exit with 1, where a wrong call must give 2.
	if strings.Contains(line, "Try -help") {
		os.Exit(2)
	}
	return n, err
}
