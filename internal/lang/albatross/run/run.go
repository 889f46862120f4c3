// Package run stages the check of one module, and starts alba.
package run

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/albatross/project"
	"github.com/nyala/nyala/internal/lang/albatross/record"
	"github.com/nyala/nyala/internal/lang/albatross/scan"
	"github.com/nyala/nyala/internal/step"
)

// The scratch directory holds the module's own package, and one search root for all others: alba reads only its first.
const (
	workDir = "w"
	libDir  = "lib"
)

// Actions are Albatross's steps.
var Actions = step.Actions{record.Verify: step.On(verify)}

// verify verifies exactly one module.
func verify(job *step.Job, check *record.Check) error {
	g := &gatherer{job: job, check: check, toolchain: &record.Toolchain{}}
	if err := job.Record(g.check.Toolchain, g.toolchain); err != nil {
		return err
	}
	pos := diag.Pos{File: job.Show(g.check.Source.Path)}
	if g.toolchain.Alba == "" {
		g.faults.Errorf(pos, "alba, the Albatross verifier, was not found").Hintf("%s, or register an albatross_toolchain", project.InstallHint)
	} else if flag := project.StagingFlag(g.check.Flags); flag != "" {
		g.faults.Errorf(pos, "the flag %s would lead alba away from this file", flag).Hintf("remove it")
	} else if err := g.gather(); err != nil {
		return err
	}
	if err := job.Fail(&g.faults); err != nil {
		return err
	}
	if err := g.markVerified(); err != nil {
		return err
	}
	return g.verify()
}

// markVerified makes every dependency look verified, so that alba turns to the module itself at once.
func (g *gatherer) markVerified() error {
	files := map[string]string{}
	// alba wants an implementation for each module of the own package, and follows its use block.
	// All that matters there is that core comes first, so a stand-in for core will do if no interface names it.
	core := scan.Name{Pkg: project.BasePackage, Module: project.CoreModule}
	if i := slices.IndexFunc(g.inputs[g.own:], func(in *input) bool { return in.name.Module == project.CoreModule && len(in.Uses) == 0 }); i >= 0 {
		if core = g.inputs[g.own+i].name; core.Pkg == g.check.Package {
			core.Pkg = ""
		}
	} else if g.byName[core] == nil || g.check.Package == project.BasePackage {
		dir, file := libDir+"/"+project.BasePackage, project.CoreModule+project.InterfaceExt
		files[dir+"/"+file], files[project.StampOf(dir, file)] = "", ""
	}
	for _, in := range g.inputs[g.own:] {
		dir := path.Dir(in.staged)
		files[project.StampOf(dir, path.Base(in.staged))] = ""
		if stub := in.name.Module + project.ImplementationExt; dir == workDir {
			files[project.StampOf(dir, stub)], files[dir+"/"+stub] = "", ""
			if (scan.Name{Module: in.name.Module}) != core {
				files[dir+"/"+stub] = "use " + core.String() + " end\n"
			}
		}
	}
	for file, text := range files {
		if err := g.job.Write(file, []byte(text)); err != nil {
			return err
		}
	}
	if err := errors.Join(g.job.Mkdir(workDir+"/"+project.StateDir), g.job.Mkdir(libDir)); err != nil {
		return err
	}
	// To alba, a stamp of the same date as its file is fresh.
	date := time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)
	return filepath.WalkDir(g.job.Scratch, func(file string, e fs.DirEntry, err error) error {
		if err != nil || e.IsDir() {
			return err
		}
		return os.Chtimes(file, date, date)
	})
}

func (g *gatherer) verify() error {
	own := g.inputs[:g.own]
	err := g.job.Exec(step.Command{
		Tool: g.toolchain.Alba, Dir: workDir, Rewrite: g.rewrite,
		Args: slices.Concat([]string{"compile", "-I", "../" + libDir}, g.check.Flags, []string{own[0].name.Module}),
	})
	if err != nil {
		for _, in := range g.inputs {
			for _, warning := range in.Warnings {
				fmt.Fprintln(g.job.Output, warning)
			}
		}
		return err
	}
	// Exit status 0 is also what alba gives when it found nothing to do.
	for _, in := range own {
		if _, err := os.Stat(g.job.Path(project.StampOf(workDir, path.Base(in.staged)))); err != nil {
			return fmt.Errorf("%s ended without verifying %s: is it Albatross v0.4?", g.toolchain.Alba, g.job.Show(in.file))
		}
	}
	return nil
}

// rewrite puts the user's files for the staged ones, and a place to the messages that have none.
func (g *gatherer) rewrite(line string) (string, bool) {
	if shown, ours := g.job.UnstageLine(workDir, line); ours {
		return diag.Printable(shown), true
	}
	self := g.inputs[0]
	switch {
	case line == fmt.Sprintf("Compile module %q", self.name.Module):
		return "", false
	case strings.HasPrefix(line, "Fatal error: exception Parser."):
		return g.job.Show(self.file) + ": error: a syntax error in this module or in an interface that it uses; alba does not say where", true
	case strings.HasPrefix(line, "Fatal error: "), strings.HasPrefix(line, `The module "core" is not used`):
		return g.job.Show(self.file) + ": " + line, true
	}
	return line, true
}
