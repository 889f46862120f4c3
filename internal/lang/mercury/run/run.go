// Package run does the steps of a Mercury build. Each stages what one stage of the compiler reads, and runs it.
package run

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/record"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// tree is the directory of the scratch directory that stands for the workspace root.
const tree = "w"

// Actions are Mercury's steps.
var Actions = step.Actions{
	record.ShortInterface: step.On(runModule), record.PrivateInterface: step.On(runModule), record.Interface: step.On(runModule),
	record.Compile: step.On(runModule), record.Object: step.On(runModule),
	record.Optimization: step.On(runModule), record.SharedObject: step.On(runModule),
	record.Init: onProduct((*stage).initialise), record.Link: onProduct((*stage).linkProgram), record.Archive: onProduct((*stage).archive),
	record.Shared: onProduct((*stage).linkShared),
}

// A stage is a step with its tools and settings found. It keeps the first fault, and does nothing after it.
type stage struct {
	job        *step.Job
	err        error
	toolchain  record.Toolchain
	own        record.Options
	flags      options.Flags
	others     []record.Options // of the other directories that the closure reaches
	linked     []record.Options // of those that are linked with it
	knownGrade string
	closure    []*record.Unit
	staged     map[string]bool // the workspace's files
}

func newStage(job *step.Job, toolchain string, unit *record.Unit, flags, components []string) *stage {
	s := &stage{job: job, own: record.Options{Dir: path.Dir(unit.Source)}, staged: map[string]bool{}}
	if s.fail(job.Record(toolchain, &s.toolchain)); s.err == nil && s.toolchain.Mmc == "" {
		s.fail(diag.Errorf(diag.Pos{}, "no Mercury compiler (mmc) was found").Hintf("%s", options.InstallHint))
	}
	if unit.Options != "" {
		s.fail(job.Record(unit.Options, &s.own))
	}
	s.flags = options.Parse(s.own.Flags, flags)
	s.addLibDirs(unit)
	s.fail(job.Mkdir(s.work(".")))
	reached, err := step.Closure(job, components, func(c *record.Component) []string { return c.Deps })
	s.fail(err)
	for _, c := range reached {
		s.closure = append(s.closure, c.Units...)
	}
	s.others = s.optionsOf(s.closure, unit.Options)
	s.linked = s.others
	s.checkUnique(unit)
	return s
}

// optionsOf reads the options of some units, each once, but for one.
func (s *stage) optionsOf(units []*record.Unit, but string) (all []record.Options) {
	seen := map[string]bool{"": true, but: true}
	for _, u := range units {
		if !seen[u.Options] {
			seen[u.Options], all = true, append(all, record.Options{})
			s.fail(s.job.Record(u.Options, &all[len(all)-1]))
		}
	}
	return all
}

// warn tells of a BUILD file that is older than the flags, and builds as it did.
func (s *stage) warn(u *record.Unit, format string, args ...any) {
	var faults diag.List
	faults.Warnf(diag.Pos{File: s.job.Show(u.Source)}, format, args...).Hintf(regenerate)
	fmt.Fprint(s.job.Output, faults.String())
}

func (s *stage) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

func (s *stage) checkUnique(unit *record.Unit) {
	sources := map[string]*record.Unit{}
	for _, u := range s.closure {
		for _, name := range u.Modules {
			if first := sources[name]; first != nil && first.Out != u.Out {
				s.fail(diag.Errorf(diag.Pos{File: s.job.Show(unit.Source)}, "two modules called %s are reached from here: %s and %s",
					name, first.Source, u.Source).Hintf("rename one: a program has one module of each name"))
			}
			sources[name] = u
		}
	}
}

// work returns the staged path of a name in the working directory.
func (s *stage) work(name string) string {
	return path.Join(tree, s.own.Dir, name)
}

// local returns the path from the working directory to a workspace path. No tool takes it for an option.
func (s *stage) local(file string) string {
	rel := workspace.Rel(s.own.Dir, file)
	if strings.ContainsAny(rel[:1], "-@") {
		return "./" + rel
	}
	return rel
}

// source stages workspace files in their places.
func (s *stage) source(files ...step.File) {
	for _, f := range files {
		if !s.staged[f.Path] {
			s.staged[f.Path] = true
			s.job.Stands(path.Join(tree, f.Path), f.Path)
			s.fail(s.job.Link(f.Location(), path.Join(tree, f.Path)))
		}
	}
}

// built stages the outputs of units in the working directory, where the tools look first, and returns their names.
func (s *stage) built(units []*record.Unit, suffixes ...string) []string {
	var names []string
	for _, u := range units {
		for _, file := range u.Files(suffixes...) {
			names = append(names, path.Base(file))
			s.link(file, path.Base(file))
		}
	}
	return names
}

// builtFacts is built for the outputs of fact tables, whose own names are the same in every unit.
func (s *stage) builtFacts(units []*record.Unit, suffix string) []string {
	var names []string
	for _, u := range units {
		for i, file := range u.FactFiles(suffix) {
			names = append(names, u.Modules[0]+"+facts"+strconv.Itoa(i)+suffix)
			s.link(file, names[len(names)-1])
		}
	}
	return names
}

func (s *stage) link(file, name string) {
	if s.err == nil {
		s.err = s.job.Link(file, s.work(name))
	}
}

func (s *stage) publish(name, output string) {
	if s.err == nil {
		s.err = s.job.Publish(s.work(name), output)
	}
}

func (s *stage) exists(name string) bool {
	if !filepath.IsAbs(name) {
		name = s.job.Path(s.work(name))
	}
	_, err := os.Stat(name)
	return err == nil
}
