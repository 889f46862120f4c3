package rocq

import (
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// A step sees a small copy of the workspace, and starts the compiler in the project's directory with the project's
// own flags, so that the object is the one that coq_makefile would make. What the project's bindings do not
// reach is laid out by logical name, as if it were installed.
const (
	treeDir      = "tree"
	neighbourDir = "neighbours"
)

// A stage is a step's scratch directory being filled.
type stage struct {
	*step.Job
	installation *installation
	projects     map[string]*options
	staged       map[string]bool
}

func newStage(job *step.Job, installationID string) (*stage, error) {
	s := &stage{Job: job, installation: &installation{}, projects: map[string]*options{}, staged: map[string]bool{}}
	return s, errors.Join(job.Record(installationID, s.installation), job.Mkdir(neighbourDir))
}

// stageSet reads the subject of a step that takes many modules.
func stageSet(job *step.Job) (*stage, *setRecord, error) {
	set := &setRecord{}
	if err := job.Record(job.ID, set); err != nil {
		return nil, nil, err
	}
	s, err := newStage(job, set.Installation)
	return s, set, err
}

// options returns the options of a module's project.
func (s *stage) options(m *moduleRecord) (*options, error) {
	if o := s.projects[m.Project]; o != nil {
		return o, nil
	}
	var p projectRecord
	if err := s.Record(m.Project, &p); err != nil {
		return nil, err
	}
	var faults diag.List
	o := optionsOf(path.Clean(p.Dir), p.Args, &faults)
	if faults.Failed() {
		return nil, fmt.Errorf("the flags of the project in %s: %s", o.dir, faults.Sorted()[0].Message)
	}
	s.projects[m.Project] = o
	return o, nil
}

// name returns a module's logical name.
func (s *stage) name(m *moduleRecord) (string, error) {
	o, err := s.options(m)
	if err != nil {
		return "", err
	}
	return o.moduleName(m.Source.Path), nil
}

func (s *stage) closure(ids []string) ([]*moduleRecord, error) {
	return step.Closure(s.Job, ids, func(m *moduleRecord) []string { return m.Deps })
}

// link stages a file unless its place is taken.
func (s *stage) link(file, staged string) error {
	if s.staged[staged] {
		return nil
	}
	s.staged[staged] = true
	return s.Link(file, staged)
}

func inTree(file string) string { return path.Join(treeDir, file) }

// linkObjects stages the objects of modules for a compiler that has the options o, and returns
// the further arguments that it needs to find them.
func (s *stage) linkObjects(o *options, modules []*moduleRecord, ext string) ([]string, error) {
	args := []string{"-Q", s.Path(neighbourDir), ""}
	byName := make(map[string]*moduleRecord, len(modules))
	links := make([]step.Link, 0, len(modules))
	for _, m := range modules {
		name, err := s.name(m)
		if err != nil {
			return nil, err
		}
		if other := byName[name]; other != nil {
			return nil, fmt.Errorf("two modules called %s are needed at once: %s and %s",
				name, s.Show(other.Source.Path), s.Show(m.Source.Path))
		}
		byName[name] = m
		links = append(links, step.Link{File: m.Stem + ext, Staged: objectPlace(o, m.Source.Path, name) + ext})
		if args, err = s.linkPlugins(m, args); err != nil {
			return nil, err
		}
	}
	return args, s.LinkAll(links)
}

// objectPlace returns where a compiler with the options o looks for a module, without an extension.
func objectPlace(o *options, source, name string) string {
	if o.reaches(source, name) {
		return inTree(workspace.Stem(source))
	}
	return path.Join(neighbourDir, logicalPath(name))
}

// linkPlugins stages the plugins that loading a module loads, and adds its project's -I to args.
func (s *stage) linkPlugins(m *moduleRecord, args []string) ([]string, error) {
	for _, file := range m.Data {
		if isPluginFile(file.Path) {
			if err := s.link(file.Location(), inTree(file.Path)); err != nil {
				return nil, err
			}
		}
	}
	for _, dir := range s.projects[m.Project].includes {
		if workspace.Inside(dir) {
			if err := s.Mkdir(inTree(dir)); err != nil {
				return nil, err
			}
			dir = s.Path(inTree(dir))
		}
		if !slices.Contains(args, dir) {
			args = append(args, "-I", dir)
		}
	}
	return args, nil
}

// makeBoundDirs makes the directories that the options name, of which the compiler would warn.
func (s *stage) makeBoundDirs(o *options) error {
	dirs := append([]string{o.dir}, o.includes...)
	for _, b := range o.bindings {
		dirs = append(dirs, b.dir)
	}
	for _, dir := range dirs {
		if workspace.Inside(dir) {
			if err := s.Mkdir(inTree(dir)); err != nil {
				return err
			}
		}
	}
	return nil
}

// command prepares one of the installation's tools to run in a directory of the workspace's copy.
func (s *stage) command(tool []string, dir string, args ...[]string) step.Command {
	return step.Command{
		Tool: tool[0], Args: append(slices.Clone(tool[1:]), slices.Concat(args...)...), Dir: inTree(dir),
		Env:     s.installation.environment(s.Path(step.PrivateDir)),
		Rewrite: func(line string) (string, bool) { return s.rewrite(dir, line), true },
	}
}

// rewrite makes a message name the user's own file.
func (s *stage) rewrite(dir, line string) string {
	tree := filepath.ToSlash(s.Path(treeDir)) + "/"
	if rest, located := strings.CutPrefix(line, `File "`); located {
		if file, after, ok := strings.Cut(rest, `", line `); ok {
			if own, staged := strings.CutPrefix(file, tree); staged {
				file = s.Show(path.Clean(own))
			} else if !filepath.IsAbs(file) {
				file = s.Show(path.Join(dir, file))
			}
			return `File "` + file + `", line ` + after
		}
	}
	return strings.NewReplacer(tree, "", filepath.ToSlash(s.Path(neighbourDir))+"/", "").Replace(line)
}
