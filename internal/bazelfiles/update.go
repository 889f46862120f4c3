// Package bazelfiles writes the Bazel files of a user's workspace: it sets a workspace up, and runs Gazelle without Bazel.
package bazelfiles

import (
	"cmp"
	"context"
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

	"github.com/nyala/nyala/gazelle"
	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/workspace"
)

// ErrFailed says that Gazelle found a difference or a fault, and has printed it.
var ErrFailed = errors.New("gazelle failed")

// Update runs Gazelle with Nyala's extension, started in dir, and returns the files that it wrote.
//
// Gazelle writes files in place and only logs a failure. So it is given a scratch directory
// to write to, and the files are moved from there whole.
func Update(ctx context.Context, root, dir string, args []string, messages io.Writer) ([]string, error) {
	var command []string
	if len(args) > 0 && (args[0] == "update" || args[0] == "fix") {
		command, args = args[:1], args[1:]
	}
	if given, ok := flagValue(args, "repo_root"); ok && filepath.IsAbs(given) {
		root = given
	} else if ok {
		root = filepath.Join(dir, given)
	}
	scratch, err := os.MkdirTemp("", "nyala-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	ours := []string{"-repo_root", root}
	if mode, _ := flagValue(args, "mode"); mode == "" || mode == "fix" {
		ours = append(ours, "-experimental_write_build_files_dir", scratch)
	}
	var options workspace.Options
	if names, ok := flagValue(args, "build_file_name"); ok {
		options.Directives = []workspace.Directive{{Key: "build_file_name", Value: names, Dir: "."}}
	}
	ws := workspace.Open(root, options)
	logged := &logWatcher{to: messages, scratch: scratch}
	log.SetOutput(logged)
	log.SetFlags(0)
	log.SetPrefix("gazelle: ")

	languages := []language.Language{gazelle.NewLanguage()}
	languages = append(languages, newBystander(ws, languages[0]))
	err = update.Run(ctx, languages, dir, slices.Concat(command, ours, args))
	switch {
	case errors.Is(err, flag.ErrHelp):
		return nil, nil
	case errors.Is(err, update.ErrDiff) || logged.writeFailed:
		return nil, ErrFailed
	case err != nil:
		return nil, err
	}
	return moveBuildFiles(ws, scratch)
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
			return err
		}
		written = append(written, file)
		return nil
	})
	return written, err
}

// replaceUserFile writes through a symbolic link, and removes what a killed run left beside the file.
func replaceUserFile(file string, data []byte) error {
	if resolved, err := filepath.EvalSymlinks(file); err == nil {
		file = resolved
	}
	left, _ := fs.Glob(os.DirFS(filepath.Dir(file)), atomicfile.TempPattern) // the pattern is well formed
	for _, name := range left {
		_ = os.Remove(filepath.Join(filepath.Dir(file), name)) // it does no harm where it is
	}
	_, err := atomicfile.Write(file, data)
	return err
}

// A logWatcher passes on Gazelle's log, and notices the failures that Gazelle only logs.
type logWatcher struct {
	to          io.Writer
	scratch     string
	writeFailed bool
}

func (w *logWatcher) Write(p []byte) (int, error) {
	line := string(p)
	w.writeFailed = w.writeFailed || strings.Contains(line, w.scratch)
	n, err := fmt.Fprint(w.to, line)
	// Gazelle is about to exit with 1, where a wrong call must give 2.
	if strings.Contains(line, "Try -help") {
		_ = os.RemoveAll(w.scratch) // it is empty
		os.Exit(2)
	}
	return n, err
}

// A bystander claims the directives of the extensions that we lack, which Gazelle would call unknown.
type bystander struct {
	language.BaseLang
	keys []string
}

func newBystander(ws *workspace.Workspace, ours language.Language) *bystander {
	b := &bystander{}
	known := ours.KnownDirectives()
	for _, d := range ws.Directives() {
		if !slices.Contains(known, d.Key) && !slices.Contains(b.keys, d.Key) {
			b.keys = append(b.keys, d.Key)
		}
	}
	return b
}

func (b *bystander) KnownDirectives() []string { return b.keys }
