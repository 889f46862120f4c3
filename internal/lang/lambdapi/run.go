package lambdapi

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/step"
)

func run(job *step.Job) error {
	switch job.Action {
	case actionCheck:
		var record moduleRecord
		if err := job.Record(job.ID, &record); err != nil {
			return err
		}
		return check(job, &record, "w")
	case actionLibrary:
		return checkLibrary(job)
	}
	return fmt.Errorf("%s has no action %s", language, job.Action)
}

// A checking is the check of one module.
type checking struct {
	job    *step.Job
	record *moduleRecord
	dir    string // in the scratch directory
	path   modPath
	source []byte
	scan
	closure map[modPath]*moduleRecord
	diags   diag.List
}

// check checks one module in a directory of the job's, and publishes its outputs.
func check(job *step.Job, record *moduleRecord, dir string) (err error) {
	c := &checking{job: job, record: record, dir: dir}
	if record.Checker.Path == "" {
		c.diags.Errorf(c.pos(), "%s is not installed", checkerName).Hintf("%s; or register a lambdapi_toolchain", installHint)
		return c.fail()
	}
	if c.path, err = parsePath(record.Module); err != nil {
		c.diags.Errorf(c.pos(), "%v", err).Hintf("run Gazelle")
		return c.fail()
	}
	// The checker gets these very bytes, so that the requires that we verify are the ones that it reads.
	if c.source, err = job.ReadSource(record.Src.Location()); err != nil {
		return err
	}
	if record.Digest != "" && record.Digest != digestOf(c.source) {
		return fmt.Errorf("%s changed during the build; build again", c.pos())
	}
	c.scan = scanSource(c.pos().File, c.source)
	for _, flag := range record.Flags {
		if err := checkFlag(flag); err != nil {
			c.diags.Errorf(c.pos(), "%v", err)
		}
	}
	if err := c.findClosure(); err != nil {
		return err
	}
	if c.diags.Failed() {
		return c.fail()
	}
	if err := c.stageAndRun(); err != nil {
		return err
	}
	data, err := json.Marshal(c.traits)
	if err != nil {
		return err
	}
	return errors.Join(job.PublishData(data, record.Traits), job.Publish(c.staged(c.checkedAs())+objectSuffix, record.Object))
}

func (c *checking) pos() diag.Pos {
	return diag.Pos{File: c.job.Show(c.record.Src.Path)}
}

func (c *checking) fail() error {
	fmt.Fprint(c.job.Output, c.diags.String())
	return step.ErrFailed
}

// installedIDs returns the IDs of the records of the installed modules that r names and the toolchain has.
func (r *moduleRecord) installedIDs() []string {
	var ids []string
	for _, name := range r.Installed {
		if p, err := parsePath(name); err == nil && r.Libraries[p.library()] != "" {
			id := recordIn(r.Libraries[p.library()], p)
			if _, err := os.Stat(id); !errors.Is(err, fs.ErrNotExist) {
				ids = append(ids, id)
			}
		}
	}
	return ids
}

func (r *moduleRecord) needs() []string {
	return slices.Concat(r.Deps, r.installedIDs())
}

// findClosure reads the records of all that the module stands on, and verifies that they cover its requires.
func (c *checking) findClosure() error {
	direct, err := step.Closure(c.job, c.record.needs(), func(r *moduleRecord) []string {
		if r.Module == "" {
			return r.Deps
		}
		return nil
	})
	if err != nil {
		return err
	}
	declared := map[modPath]bool{}
	for _, r := range direct {
		p, _ := parsePath(r.Module) // a package has none, and a bad one failed its own step
		declared[p] = true
	}
	for _, r := range c.requires {
		if !declared[r.path] {
			c.reportUndeclared(r)
		}
	}
	all, err := step.Closure(c.job, c.record.needs(), (*moduleRecord).needs)
	c.closure = make(map[modPath]*moduleRecord, len(all))
	for _, r := range all {
		p, _ := parsePath(r.Module)
		other := c.closure[p]
		if p == c.path {
			other = c.record
		}
		switch {
		case p == "":
		case r.Failure != "":
			fmt.Fprint(c.job.Output, r.Failure)
			c.diags.Errorf(c.pos(), "the installed module %s does not check", r.Module).Hintf("install a version of it that this checker accepts")
		case other == nil:
			c.closure[p] = r
		case !other.FromLibrary || !r.FromLibrary: // two libraries can each have checked what both need
			c.diags.Errorf(c.pos(), "two modules are called %s: %s and %s", r.Module, c.job.Show(other.Src.Path), c.job.Show(r.Src.Path)).
				Hintf("depend on only one of them; an installed library is checked against installed ones only")
		}
	}
	return err
}

func (c *checking) reportUndeclared(r require) {
	listed := slices.ContainsFunc(c.record.Installed, func(name string) bool {
		p, _ := parsePath(name)
		return p == r.path
	})
	switch {
	case listed:
		c.diags.Errorf(r.pos, "%s is not installed in the toolchain's library root", r.written).
			Hintf("install its package, or set LAMBDAPI_LIB_ROOT; if it is now in the workspace, run Gazelle")
	case c.record.Label != "":
		c.diags.Errorf(r.pos, "%s is required, but is not among the deps of %s", r.written, c.record.Label).Hintf("run Gazelle")
	default:
		c.diags.Errorf(r.pos, "no module %s in the workspace or among the installed ones", r.written).Hintf("correct the path, or install its package")
	}
}
