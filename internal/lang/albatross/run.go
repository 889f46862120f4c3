package albatross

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
	"github.com/nyala/nyala/internal/step"
)

// The scratch directory holds the module's own package, and one search root for all others: alba reads only its first.
const (
	workDir = "w"
	libDir  = "lib"
)

// run verifies exactly one module.
func run(job *step.Job) error {
	if job.Action != verifyAction {
		return fmt.Errorf("unknown action %q", job.Action)
	}
	g := &gatherer{job: job, check: &checkRecord{}, toolchain: &toolchainRecord{}}
	if err := job.Record(job.ID, g.check); err != nil {
		return err
	}
	if err := job.Record(g.check.Toolchain, g.toolchain); err != nil {
		return err
	}
	pos := diag.Pos{File: job.Show(g.check.Source.Path)}
	if g.toolchain.Alba == "" {
		g.faults.Errorf(pos, "alba, the Albatross verifier, was not found").Hintf("%s, or register an albatross_toolchain", installHint)
	} else if flag := stagingFlag(g.check.Flags); flag != "" {
		g.faults.Errorf(pos, "the flag %s would lead alba away from this file", flag).Hintf("remove it")
	} else if err := g.gather(); err != nil {
		return err
	}
	if g.faults.Failed() {
		fmt.Fprint(job.Output, g.faults.String())
		return step.ErrFailed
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
	core := name{basePackage, coreModule}
	if i := slices.IndexFunc(g.inputs[g.own:], func(in *input) bool { return in.name.module == coreModule && len(in.uses) == 0 }); i >= 0 {
		if core = g.inputs[g.own+i].name; core.pkg == g.check.Package {
			core.pkg = ""
		}
	} else if g.byName[core] == nil || g.check.Package == basePackage {
		dir, file := libDir+"/"+basePackage, coreModule+interfaceExt
		files[dir+"/"+file], files[stampOf(dir, file)] = "", ""
	}
	for _, in := range g.inputs[g.own:] {
		dir := path.Dir(in.staged)
		files[stampOf(dir, path.Base(in.staged))] = ""
		if stub := in.name.module + implementationExt; dir == workDir {
			files[stampOf(dir, stub)], files[dir+"/"+stub] = "", ""
			if (name{module: in.name.module}) != core {
				files[dir+"/"+stub] = "use " + core.String() + " end\n"
			}
		}
	}
	for file, text := range files {
		if err := g.job.Write(file, []byte(text)); err != nil {
			return err
		}
	}
	if err := errors.Join(g.job.Mkdir(workDir+"/"+stateDir), g.job.Mkdir(libDir)); err != nil {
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
		Args: slices.Concat([]string{"compile", "-I", "../" + libDir}, g.check.Flags, []string{own[0].name.module}),
	})
	if err != nil {
		for _, in := range g.inputs {
			for _, warning := range in.warnings {
				fmt.Fprintln(g.job.Output, warning)
			}
		}
		return err
	}
	// Exit status 0 is also what alba gives when it found nothing to do.
	for _, in := range own {
		if _, err := os.Stat(g.job.Path(stampOf(workDir, path.Base(in.staged)))); err != nil {
			return fmt.Errorf("%s ended without verifying %s: is it Albatross v0.4?", g.toolchain.Alba, in.shown)
		}
	}
	return nil
}

// rewrite puts the user's files for the staged ones, and a place to the messages that have none.
func (g *gatherer) rewrite(line string) (string, bool) {
	if file, rest, ok := strings.Cut(line, ":"); ok && strings.Contains(file, implementationExt) {
		staged := path.Join(workDir, filepath.ToSlash(file))
		if i := slices.IndexFunc(g.inputs, func(in *input) bool { return in.staged == staged }); i >= 0 {
			return g.inputs[i].shown + ":" + diag.Printable(rest), true
		}
	}
	self := g.inputs[0]
	switch {
	case line == fmt.Sprintf("Compile module %q", self.name.module):
		return "", false
	case strings.HasPrefix(line, "Fatal error: exception Parser."):
		return self.shown + ": error: a syntax error in this module or in an interface that it uses; alba does not say where", true
	case strings.HasPrefix(line, "Fatal error: "), strings.HasPrefix(line, `The module "core" is not used`):
		return self.shown + ": " + line, true
	}
	return line, true
}
