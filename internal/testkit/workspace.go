package testkit

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/plan"
)

// A Reporter is the part of a test that a Workspace fails.
type Reporter interface {
	Helper()
	Fatalf(format string, args ...any)
}

// A Workspace is a directory of a test.
type Workspace struct {
	T   Reporter
	Dir string
	Env []string // added to the test's environment

	nyala string
}

// NewWorkspace makes a workspace: empty, or a copy of a directory of this repository.
func NewWorkspace(t testing.TB, from ...string) *Workspace {
	t.Helper()
	dir, err := filepath.EvalSymlinks(t.TempDir())
	w := &Workspace{T: t, Dir: filepath.Join(dir, "ws"), nyala: filepath.Join(Tool(t, "cmd/nyala"), "nyala")}
	w.must(errors.Join(err, os.Mkdir(w.Dir, 0o777)))
	if len(from) > 0 {
		w.must(CopySources(w.Dir, Checkout(from...)))
	}
	return w
}

// CopySources copies a directory of this repository, less what someone who tried an example has generated in it.
func CopySources(to, from string) error {
	isExample := strings.HasPrefix(from, Checkout("examples"))
	return fs.WalkDir(os.DirFS(from), ".", func(file string, e fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case e.Name() == plan.OutDir:
			return fs.SkipDir
		case !e.Type().IsRegular() || isExample && e.Name() == "BUILD.bazel":
			return nil
		}
		return atomicfile.Copy(filepath.Join(from, file), filepath.Join(to, file))
	})
}

func (w *Workspace) must(err error) {
	w.T.Helper()
	if err != nil {
		w.T.Fatalf("%v", err)
	}
}

// Path returns the absolute path of a file.
func (w *Workspace) Path(file string) string { return filepath.Join(w.Dir, filepath.FromSlash(file)) }

// Write creates or replaces a file.
func (w *Workspace) Write(file, text string) {
	w.T.Helper()
	w.must(errors.Join(os.MkdirAll(filepath.Dir(w.Path(file)), 0o777), os.WriteFile(w.Path(file), []byte(text), 0o666)))
}

// Read returns the text of a file.
func (w *Workspace) Read(file string) string {
	w.T.Helper()
	data, err := os.ReadFile(w.Path(file))
	w.must(err)
	return string(data)
}

// Replace changes the first occurrence of a text in a file.
func (w *Workspace) Replace(file, old, replacement string) {
	w.T.Helper()
	text := w.Read(file)
	if !strings.Contains(text, old) {
		w.T.Fatalf("%s lacks %q:\n%s", file, old, text)
	}
	w.Write(file, strings.Replace(text, old, replacement, 1))
}

// Remove deletes a file or a directory.
func (w *Workspace) Remove(file string) {
	w.T.Helper()
	w.must(os.RemoveAll(w.Path(file)))
}

// Files returns the texts of the regular files whose paths keep accepts.
func (w *Workspace) Files(keep func(file string) bool) map[string]string {
	w.T.Helper()
	files := map[string]string{}
	w.must(fs.WalkDir(os.DirFS(w.Dir), ".", func(file string, e fs.DirEntry, err error) error {
		if err == nil && e.Type().IsRegular() && keep(file) {
			files[file] = w.Read(file)
		}
		return err
	}))
	return files
}

// Command prepares a program to run in the workspace. The name "nyala" means the one under test.
func (w *Workspace) Command(program string, args ...string) *exec.Cmd {
	if program == "nyala" {
		program = w.nyala
	}
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Env = w.Dir, slices.Concat(os.Environ(), baseEnv(), w.Env)
	return cmd
}

// Run runs a program in the workspace.
func (w *Workspace) Run(program string, args ...string) *Result {
	w.T.Helper()
	return w.finish(w.Command(program, args...))
}

func (w *Workspace) finish(cmd *exec.Cmd) *Result {
	w.T.Helper()
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		w.must(err)
	}
	return &Result{w.T, cmd.String(), cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

// Nyala runs the command under test.
func (w *Workspace) Nyala(args ...string) *Result {
	w.T.Helper()
	return w.Run("nyala", args...)
}

// A Result is how a program ended.
type Result struct {
	t              Reporter
	command        string
	Code           int
	Stdout, Stderr string
}

func (r *Result) String() string { return r.command + "\n" + r.Stdout + r.Stderr }

// Passes fails the test unless the program exited with 0 and printed all the texts.
func (r *Result) Passes(texts ...string) *Result {
	r.t.Helper()
	return r.expect(r.Code == 0, texts)
}

// Fails fails the test unless the program exited with a fault and printed all the texts.
func (r *Result) Fails(texts ...string) *Result {
	r.t.Helper()
	return r.expect(r.Code != 0, texts)
}

func (r *Result) expect(ok bool, texts []string) *Result {
	r.t.Helper()
	if !ok {
		r.t.Fatalf("unexpected exit status %d: %s", r.Code, r)
	}
	for _, text := range texts {
		if !strings.Contains(r.Stdout+r.Stderr, text) {
			r.t.Fatalf("no %q in: %s", text, r)
		}
	}
	return r
}

// captures returns what the pattern's first group holds in each match, sorted.
func captures(pattern *regexp.Regexp, text string) []string {
	var all []string
	for _, match := range pattern.FindAllStringSubmatch(text, -1) {
		all = append(all, match[1])
	}
	slices.Sort(all)
	return all
}

var progressLine = regexp.MustCompile(`(?m)^\[\d+/\d+\] (.*)$`)

// Steps returns the sorted progress lines of the steps that Ninja ran, such as "compile a/B.v".
func (r *Result) Steps() []string {
	return slices.DeleteFunc(captures(progressLine, r.Stdout), func(line string) bool {
		return line == "look for changes" || line == "note the changed objects"
	})
}

// Ran fails the test unless Ninja ran exactly these steps.
func (r *Result) Ran(steps ...string) *Result {
	r.t.Helper()
	if want := slices.Sorted(slices.Values(steps)); !slices.Equal(r.Steps(), want) {
		r.t.Fatalf("ran %q, want %q: %s", r.Steps(), want, r)
	}
	return r
}
