// Package trial runs a project's own build in a scratch copy, with a stand-in for the compiler, and tells what it did.
//
// Paths are relative to the workspace root, and use slashes.
package trial

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/workspace"
)

// A Request says what to run, and on which files.
type Request struct {
	Root, Dir string // the workspace, absolute; and where in it the script starts
	Script    string
	// StandIn is the command that calls StandIn.
	StandIn []string
	// Really has the stand-in start the compiler too.
	Really bool
	// Env is the environment. A HOME is provided if it has none.
	Env []string

	// Only, if not nil, are the files to copy, and Dirs further directories to make.
	// Otherwise the whole workspace is copied, so that make finds nothing done: see copyTree.
	Only, Dirs []string
	// Settled are files that are copied as up to date, and never left out.
	Settled map[string]bool

	Output   io.Writer          // may be nil
	Progress func(compiles int) // may be nil
}

// A Run is a build that has ended. Close removes its files.
type Run struct {
	Tree     string // the copy of the workspace
	Failure  error  // how the script failed, or nil
	Compiles []Compile
	Recipes  []Recipe
	// Read are the copied files that the build opened. It is empty on a file system that keeps no access times.
	Read []string
	// Made are the files that it wrote.
	Made map[string]bool
	// Aged are the files that were made to look old, and Withheld the makefiles of coq_makefile that were left out.
	Aged     map[string]bool
	Withheld []string

	root, dir string
	copied    map[string]time.Time // with the times that they were given
}

// The parts of the scratch directory.
const (
	treeDir      = "tree"
	binDir       = "bin"
	keptDir      = "kept"
	recipesDir   = "recipes"
	compilesFile = "compiles"
	outputFile   = "output"
)

var makeFailed = regexp.MustCompile(`(?m)^g?make(\[\d+\])?: \*\*\* .*`)

// Start runs a request to its end. A script that fails is no error.
func Start(ctx context.Context, q Request) (*Run, error) {
	base := os.TempDir()
	resolved, err := filepath.EvalSymlinks(base)
	if _, inside := workspace.Below(q.Root, resolved); err != nil || inside || strings.ContainsAny(resolved, " \t\n$#:;,%()'\"\\") {
		base = "/tmp" // make could not carry the path, or the copy would hold itself
	}
	dir, err := os.MkdirTemp(base, "nyala-adopt-")
	if err != nil {
		return nil, err
	}
	r := &Run{root: q.Root, dir: dir, Made: map[string]bool{}, Aged: map[string]bool{}, copied: map[string]time.Time{}}
	if resolved, err = filepath.EvalSymlinks(dir); err == nil {
		r.dir, r.Tree = resolved, filepath.Join(resolved, treeDir, filepath.Base(q.Root))
		err = r.run(ctx, q)
	}
	if ctx.Err() != nil {
		err = ctx.Err()
	}
	if err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

func (r *Run) run(ctx context.Context, q Request) error {
	for _, dir := range slices.Concat([]string{"../../" + binDir, "../../" + keptDir, "../../" + recipesDir, q.Dir}, q.Dirs) {
		if err := os.MkdirAll(r.Path(dir), 0o777); err != nil {
			return err
		}
	}
	if err := errors.Join(r.installTools(q), r.installSpy()); err != nil {
		return err
	}
	if err := r.copyTree(ctx, q); err != nil {
		return err
	}
	output, err := os.Create(filepath.Join(r.dir, outputFile))
	if err != nil {
		return err
	}
	defer output.Close()
	running, stop := context.WithCancel(ctx)
	defer stop()
	cmd := exec.CommandContext(running, "/bin/sh", "-c", q.Script)
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.WaitDelay = r.Path(q.Dir), r.environment(q), output, time.Second
	if q.Output != nil {
		cmd.Stdout = io.MultiWriter(output, q.Output)
	}
	cmd.Stderr = cmd.Stdout
	endAll := ownGroup(cmd)
	if err := cmd.Start(); err != nil {
		return err
	}
	done := make(chan error)
	go func() { done <- cmd.Wait() }()
	started, ticks := time.Now(), time.NewTicker(time.Second/2)
	defer ticks.Stop()
	for {
		select {
		case r.Failure = <-done:
			endAll()
			if printed, _ := os.ReadFile(output.Name()); r.Failure == nil && makeFailed.Match(printed) { // a script may go on after it
				r.Failure = errors.New("a make has failed")
			}
			return errors.Join(r.readLogs(), r.survey(), r.bypassed(r.Made))
		case <-ticks.C:
			ticks.Reset(time.Second/2 + time.Since(started)/10) // each look reads all that has been noted
			if r.readLogs() != nil {
				continue // the last reading reports it
			}
			// A real build may take hours, so we do not wait for its end to find that it has got round the stand-in.
			if r.bypassed(r.targets()) != nil {
				stop()
			} else if q.Progress != nil {
				q.Progress(len(r.Compiles))
			}
		}
	}
}

func (r *Run) environment(q Request) []string {
	bin := filepath.Join(r.dir, binDir)
	env := []string{"HOME=" + r.dir}
	for _, variable := range q.Env {
		switch name, _, _ := strings.Cut(variable, "="); name {
		case "MAKELEVEL", "MFLAGS", "INSIDE_DUNE", "DUNE_BUILD_DIR", "DUNE_ROOT": // of a build that has started us
		case "COQBIN":
			env = append(env, "COQBIN="+bin+"/")
		default:
			env = append(env, variable)
		}
	}
	return append(env,
		"PATH="+bin+string(filepath.ListSeparator)+os.Getenv("PATH"), "PWD="+r.Path(q.Dir),
		"MAKEFILES="+filepath.Join(r.dir, spyFile), "MAKEFLAGS=k",
		"DUNE_CACHE=disabled", // or it would keep the empty objects for real builds
		"GIT_OPTIONAL_LOCKS=0",
	)
}

// bypassed reports an object that the real compiler has written without the stand-in's knowing.
func (r *Run) bypassed(files map[string]bool) error {
	var objects []string
	for file := range files {
		if info, err := os.Lstat(r.Path(file)); path.Ext(file) == ".vo" && err == nil && info.Mode().IsRegular() && info.Size() > 0 {
			objects = append(objects, file)
		}
	}
	if len(objects) == 0 || r.readLogs() != nil {
		return nil
	}
	// The build may copy an object, so only the last name counts.
	seen := map[string]bool{}
	for _, c := range r.Compiles {
		seen[path.Base(c.Source)+"o"] = true
	}
	for _, file := range slices.Sorted(slices.Values(objects)) {
		if _, err := os.Stat(r.Path(strings.TrimSuffix(file, "o"))); err == nil && !seen[path.Base(file)] {
			return diag.Errorf(diag.Pos{}, "the build has made %s with a compiler that it names by its full path, and that cannot be watched", file).
				Hintf("have it take the compiler from PATH or COQBIN, as in: nyala adopt -- make COQC=coqc")
		}
	}
	return nil
}

// Path returns where a file lies in the copy.
func (r *Run) Path(file string) string { return filepath.Join(r.Tree, filepath.FromSlash(file)) }

// Locate returns the path from the root for one that the build used in a directory.
// It starts with ".." if it leads beside the workspace, and is absolute if it has nothing to do with it.
func (r *Run) Locate(dir, name string) string {
	if !filepath.IsAbs(name) {
		return path.Join(dir, name)
	}
	name = filepath.Clean(name)
	if _, ours := workspace.Below(r.dir, name); ours {
		return workspace.Rel(r.Tree, name)
	} else if rel, inside := workspace.Below(r.root, name); inside {
		return rel
	}
	return name
}

// Text returns what the build left in a file. A source is there even if make has removed it as an intermediate.
func (r *Run) Text(file string) ([]byte, error) {
	data, err := os.ReadFile(r.Path(file))
	if i := slices.IndexFunc(r.Compiles, func(c Compile) bool { return c.Source == file }); err != nil && i >= 0 {
		return os.ReadFile(filepath.Join(r.dir, keptDir, r.Compiles[i].Kept))
	}
	return data, err
}

// Copied reports whether a file was there when the build started.
func (r *Run) Copied(file string) bool {
	_, copied := r.copied[file]
	return copied
}

// Tail returns the last lines that the build printed, up to the first failure of a make, which goes on after it.
func (r *Run) Tail(lines int) []string {
	data, _ := os.ReadFile(filepath.Join(r.dir, outputFile)) // it only serves a message
	if at := makeFailed.FindIndex(data); at != nil {
		data = data[:at[1]]
	}
	text := strings.NewReplacer(r.Tree+"/", "", r.Tree, ".", filepath.Join(r.dir, binDir)+"/", "").Replace(string(data[max(0, len(data)-1<<20):]))
	all := slices.DeleteFunc(strings.Split(text, "\n"), func(line string) bool {
		return strings.TrimSpace(line) == "" || strings.Contains(line, "ing directory ") || strings.Contains(line, "not remade because of errors")
	})
	all = all[max(0, len(all)-lines):]
	for i, line := range all {
		all[i] = fmt.Sprintf("%.200s", line)
	}
	return all
}

// Close removes the copy.
func (r *Run) Close() {
	if os.RemoveAll(r.dir) != nil {
		_ = filepath.WalkDir(r.dir, func(file string, e os.DirEntry, err error) error {
			if err == nil && e.IsDir() {
				_ = os.Chmod(file, 0o700) // the build has made some read-only
			}
			return nil
		})
		_ = os.RemoveAll(r.dir) // nothing more can be done for it
	}
}
