package trial

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/workspace"
)

// longAgo is when every copy was last read, and when the oldest were written.
var longAgo = time.Date(1990, 1, 1, 0, 0, 0, 0, time.UTC)

// The directories that hold only what builds make, and those that hold installed programs and are used where they are.
var (
	outputDirs = []string{plan.OutDir, "_build", ".coq-native"}
	toolDirs   = []string{"_opam", "node_modules"}
)

var objectSuffixes = strings.Fields(".vo .vos .vok .vio .glob .aux .cmi .cmo .cmx .cma .cmxa .cmxs .cmt .cmti")

func isLeftover(name string) bool {
	return slices.Contains(objectSuffixes, path.Ext(name)) || strings.HasPrefix(name, ".depend") ||
		path.Ext(name) == ".d" && (name[0] == '.' || IsCode(workspace.Stem(name)))
}

// IsCode tells the sources of Rocq and OCaml.
func IsCode(file string) bool {
	return slices.Contains([]string{".v", ".ml", ".mli", ".mlg", ".mll", ".mly", ".mlpack", ".mllib"}, path.Ext(file))
}

// copyTree copies the workspace without what earlier builds left. What we cannot tell from a file that a person wrote,
// a .v file or one that git ignores, is made to look old: if a rule makes it, that rule then runs.
func (r *Run) copyTree(ctx context.Context, q Request) error {
	if q.Only != nil {
		now := time.Now()
		for _, file := range q.Only {
			if err := errors.Join(ctx.Err(), r.copyFile(file, now)); err != nil {
				return err
			}
		}
		return nil
	}
	ignored := gitIgnored(ctx, q.Root)
	now := time.Now()
	return filepath.WalkDir(q.Root, func(abs string, e fs.DirEntry, err error) error {
		file := workspace.Rel(q.Root, abs)
		switch name := e.Name(); {
		case ctx.Err() != nil:
			return ctx.Err()
		case err != nil || file == ".":
			return err
		case e.IsDir():
			return r.copyDir(file)
		case isLeftover(name) || slices.Contains(outputDirs, name):
			return nil
		case e.Type()&fs.ModeSymlink != 0:
			if linked, err := r.copyLink(file); linked || err != nil {
				return err
			}
		case !e.Type().IsRegular():
			return nil
		}
		info, err := os.Stat(abs)
		switch {
		case err != nil:
			return err
		case q.Settled[file]:
			return r.copyFile(file, now)
		case isCoqMakefile(abs):
			r.Withheld = append(r.Withheld, file)
			return nil
		case ignored[file]:
			r.Aged[file] = true
			return r.copyFile(file, longAgo)
		case path.Ext(file) == ".v":
			r.Aged[file] = true
			return r.copyFile(file, longAgo.AddDate(1, 0, 0)) // an ignored file may be made from it
		}
		return r.copyFile(file, info.ModTime())
	})
}

func (r *Run) copyDir(dir string) error {
	from, name := filepath.Join(r.root, dir), path.Base(dir)
	switch {
	case slices.Contains(outputDirs, name) || from == r.dir:
		return fs.SkipDir
	case slices.Contains(toolDirs, name):
		return skipAfter(os.Symlink(from, r.Path(dir)))
	case name == "objects" && slices.Contains(strings.Split(dir, "/"), ".git"):
		// A build may ask git for its list of files. The copy borrows the objects, and cannot write to them.
		_, err := atomicfile.Write(r.Path(dir+"/info/alternates"), []byte(from+"\n"))
		return skipAfter(err)
	}
	return os.MkdirAll(r.Path(dir), 0o777)
}

func skipAfter(err error) error {
	if err == nil {
		return fs.SkipDir
	}
	return err
}

// copyLink makes a link lead to the copy of its target, if that has one.
// It returns false for a link to a file outside, which is copied, lest the build write through it.
func (r *Run) copyLink(file string) (bool, error) {
	to, err := filepath.EvalSymlinks(filepath.Join(r.root, file))
	if err != nil {
		// Its target may be something that the build makes.
		if to, err = os.Readlink(filepath.Join(r.root, file)); err != nil || !workspace.Inside(r.Locate(path.Dir(file), to)) {
			return true, err
		}
		to = filepath.Join(r.root, r.Locate(path.Dir(file), to))
	}
	if rel, inside := workspace.Below(r.root, to); inside {
		return true, os.Symlink(workspace.Rel(path.Dir(file), rel), r.Path(file))
	} else if info, err := os.Stat(to); err == nil && info.Mode().IsRegular() {
		return false, nil
	} else if strings.HasPrefix(path.Base(file), "bazel-") {
		return true, nil
	}
	return true, os.Symlink(to, r.Path(file))
}

func (r *Run) copyFile(file string, modified time.Time) error {
	if err := atomicfile.Copy(filepath.Join(r.root, file), r.Path(file)); err != nil {
		return err
	}
	if err := os.Chtimes(r.Path(file), longAgo, modified); err != nil {
		return err
	}
	info, err := os.Stat(r.Path(file)) // the file system may round the time
	if err == nil {
		r.copied[file] = info.ModTime()
	}
	return err
}

// isCoqMakefile tells the two files that coq_makefile writes.
func isCoqMakefile(file string) bool {
	if name := strings.ToLower(filepath.Base(file)); !strings.Contains(name, "make") && filepath.Ext(name) != ".conf" && filepath.Ext(name) != ".mk" {
		return false
	}
	f, err := os.Open(file)
	if err != nil {
		return false
	}
	defer f.Close()
	head, _ := io.ReadAll(io.LimitReader(f, 2048)) // what was read will do
	return bytes.Contains(head, []byte("# GNUMakefile for ")) || bytes.HasPrefix(head, []byte("# This configuration file was generated by running"))
}

func gitIgnored(ctx context.Context, root string) map[string]bool {
	cmd := exec.CommandContext(ctx, "git", "ls-files", "-z", "--others", "--ignored", "--exclude-standard")
	cmd.Dir = root
	list, _ := cmd.Output() // without git, nothing is ignored
	ignored := map[string]bool{}
	for file := range strings.SplitSeq(string(list), "\x00") {
		ignored[file] = true
	}
	return ignored
}

// survey finds what the build has read and written. It must come before we read any file of the copy ourselves.
func (r *Run) survey() error {
	return filepath.WalkDir(r.Tree, func(abs string, e fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return nil //nolint:nilerr // what the build has made unreadable holds nothing for us
		case e.Name() == ".git" && e.IsDir():
			return fs.SkipDir
		case !e.Type().IsRegular() || e.Name() == ".git":
			return nil
		}
		info, err := e.Info()
		if file := workspace.Rel(r.Tree, abs); err == nil && !info.ModTime().Equal(r.copied[file]) {
			r.Made[file] = true
		} else if err == nil && accessed(abs).After(longAgo) {
			r.Read = append(r.Read, file)
		}
		return err
	})
}
