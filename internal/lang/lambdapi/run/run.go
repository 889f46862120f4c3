// Package run checks each module alone, in a library root of its own that holds only the objects of what it requires.
package run

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/lambdapi/project"
	"github.com/nyala/nyala/internal/lang/lambdapi/record"
	"github.com/nyala/nyala/internal/lang/lambdapi/resolve"
	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
	"github.com/nyala/nyala/internal/step"
)

// Actions are Lambdapi's steps.
var Actions = step.Actions{
	record.Check:        step.On(func(job *step.Job, rec *record.Module) error { return check(job, rec, ".") }),
	record.CheckLibrary: step.On(checkLibrary),
}

// A checking is the check of one module.
type checking struct {
	job    *step.Job
	record *record.Module
	dir    string // in the scratch directory
	path   scan.Path
	source []byte
	scan.File
	effects scan.Effects
	closure map[scan.Path]*record.Module
	diags   diag.List

	traits                 // of what it requires, and its own settings
	insertions []insertion // by offset
	stringAt   int         // the offset of the require that brings the builtin String in, or -1
	fromSource []scan.Path // sorted
	first      []string    // the modules to load before it, as they are written
	driver     string
}

// check checks one module in a directory of the job's, and publishes its outputs.
func check(job *step.Job, rec *record.Module, dir string) (err error) {
	c := &checking{job: job, record: rec, dir: dir, stringAt: -1}
	if rec.Checker.Path == "" {
		return diag.Errorf(c.pos(), "%s is not installed", project.CheckerName).Hintf("%s; or register a lambdapi_toolchain", project.InstallHint)
	}
	if c.path, err = scan.ParsePath(rec.Module); err != nil {
		return diag.Errorf(c.pos(), "%v", err).Hintf("run Gazelle")
	}
	// The checker gets these very bytes, so that the requires that we verify are the ones that it reads.
	if c.source, err = job.ReadSource(rec.Src.Location()); err != nil {
		return err
	}
	if rec.Digest != "" && rec.Digest != resolve.DigestOf(c.source) {
		return fmt.Errorf("%s changed during the build; build again", c.pos())
	}
	c.File = scan.WithEffects(c.pos().File, c.source, &c.effects)
	for _, flag := range rec.Flags {
		if err := project.CheckFlag(flag); err != nil {
			c.diags.Errorf(c.pos(), "%v", err)
		}
	}
	if err := c.findClosure(); err != nil {
		return err
	}
	if err := job.Fail(&c.diags); err != nil {
		return err
	}
	if err := c.inherit(); err != nil {
		return err
	}
	if err := c.run(); err != nil {
		return err
	}
	data, err := c.bequeath().encode()
	if err != nil {
		return err
	}
	return errors.Join(job.PublishData(data, rec.Traits), job.Publish(c.staged(c.checkedAs())+project.ObjectSuffix, rec.Object))
}

func (c *checking) pos() diag.Pos {
	return diag.Pos{File: c.job.Show(c.record.Src.Path)}
}

// installedIDs returns the IDs of the records of the installed modules that r names and the toolchain has.
func installedIDs(r *record.Module) []string {
	var ids []string
	for _, name := range r.Installed {
		if p, err := scan.ParsePath(name); err == nil && r.Libraries[p.Library()] != "" {
			id := record.RecordIn(r.Libraries[p.Library()], p)
			if _, err := os.Stat(id); !errors.Is(err, fs.ErrNotExist) {
				ids = append(ids, id)
			}
		}
	}
	return ids
}

// pathsOf returns the paths that lead to a module. A package has none.
func pathsOf(r *record.Module) (paths []scan.Path) {
	for _, name := range append([]string{r.Module}, r.Aliases...) {
		if p, err := scan.ParsePath(name); err == nil {
			paths = append(paths, p)
		}
	}
	return paths
}

func needs(r *record.Module) []string {
	return slices.Concat(r.Deps, installedIDs(r))
}

// findClosure reads the records of all that the module stands on, and verifies that they cover its requires.
func (c *checking) findClosure() error {
	direct, err := step.Closure(c.job, needs(c.record), func(r *record.Module) []string {
		if r.Module == "" {
			return r.Deps
		}
		return nil
	})
	if err != nil {
		return err
	}
	declared := map[scan.Path]bool{}
	for _, r := range direct {
		for _, p := range pathsOf(r) {
			declared[p] = true
		}
	}
	for _, r := range c.Requires {
		if !declared[r.Path] {
			c.reportUndeclared(r)
		}
	}
	all, err := step.Closure(c.job, needs(c.record), needs)
	c.closure = make(map[scan.Path]*record.Module, len(all))
	for _, r := range all {
		for _, p := range pathsOf(r) {
			c.admit(p, r)
		}
	}
	return err
}

func (c *checking) admit(p scan.Path, r *record.Module) {
	other := c.closure[p]
	if p == c.path {
		other = c.record
	}
	switch {
	case r.Failure != "":
		fmt.Fprint(c.job.Output, r.Failure)
		c.diags.Errorf(c.pos(), "the installed module %s does not check", r.Module).Hintf("install a version of it that this checker accepts")
	case other == nil:
		c.closure[p] = r
	case !other.FromLibrary || !r.FromLibrary: // two libraries can each have checked what both need
		c.diags.Errorf(c.pos(), "two modules are called %s: %s and %s", p, c.job.Show(other.Src.Path), c.job.Show(r.Src.Path)).
			Hintf("depend on only one of them; an installed library is checked against installed ones only")
	}
}

func (c *checking) reportUndeclared(r scan.Require) {
	listed := slices.ContainsFunc(c.record.Installed, func(name string) bool {
		p, _ := scan.ParsePath(name)
		return p == r.Path
	})
	switch {
	case listed:
		c.diags.Errorf(r.Pos, "%s is not installed in the toolchain's library root", r.Written).
			Hintf("install its package, or set LAMBDAPI_LIB_ROOT; if it is now in the workspace, run Gazelle")
	case c.record.Label != "":
		c.diags.Errorf(r.Pos, "%s is required, but is not among the deps of %s", r.Written, c.record.Label).Hintf("run Gazelle")
	default:
		c.diags.Errorf(r.Pos, "no module %s in the workspace or among the installed ones", r.Written).Hintf("correct the path, or install its package")
	}
}
