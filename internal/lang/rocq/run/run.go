// Package run stages one Rocq step, and starts the compiler.
package run

import (
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/record"
	"github.com/nyala/nyala/internal/lang/rocq/resolve"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// A step sees a small copy of the workspace, and starts the compiler in the project's directory with the project's
// own flags, so that the object is the one that coq_makefile would make. What the project's bindings do not
// reach is laid out by logical name, as if it were installed.
const (
	treeDir      = "tree"
	neighbourDir = "neighbours"
	// namesakeDir holds the neighbours that have the last name of one of the project's own modules. It is
	// searched as an installed library is, as Rocq 9 would otherwise call a partial name ambiguous.
	namesakeDir = "namesakes"
	aboveDir    = "above"
)

// A stage is a step's scratch directory being filled.
type stage struct {
	*step.Job
	installation *resolve.Installation
	projects     map[string]*project.Options
	staged       map[string]bool
	// tree stands for the workspace root. It lies deep enough for every path that leads above that.
	tree string
}

func newStage(job *step.Job, installationID string) (*stage, error) {
	s := &stage{Job: job, installation: &resolve.Installation{}, projects: map[string]*project.Options{}, staged: map[string]bool{}}
	s.deepen(0)
	return s, errors.Join(job.Record(installationID, s.installation), s.checkWorker(installationID), job.Mkdir(neighbourDir), s.hideOwn())
}

// options returns the options of a module's project.
func (s *stage) options(m *record.Module) (*project.Options, error) {
	if o := s.projects[m.Project]; o != nil {
		return o, nil
	}
	var p record.Project
	if err := s.Record(m.Project, &p); err != nil {
		return nil, err
	}
	var faults diag.List
	o := project.OptionsOf(path.Clean(p.Dir), p.Args, &faults)
	if faults.Failed() {
		return nil, fmt.Errorf("the flags of the project in %s: %s", o.Dir, faults.Sorted()[0].Message)
	}
	s.projects[m.Project] = o
	return o, nil
}

// name returns a module's logical name.
func (s *stage) name(m *record.Module) (string, error) {
	o, err := s.options(m)
	if err != nil {
		return "", err
	}
	return o.ModuleName(m.Source.Path), nil
}

func (s *stage) closure(ids []string) ([]*record.Module, error) {
	return step.Closure(s.Job, ids, func(m *record.Module) []string { return m.Deps })
}

// link stages a file unless its place is taken.
func (s *stage) link(file, staged string) error {
	if s.staged[staged] {
		return nil
	}
	s.staged[staged] = true
	return s.Link(file, staged)
}

func (s *stage) inTree(file string) string { return path.Join(s.tree, file) }

// linkObjects stages the objects of modules for a compiler that has the options o, and returns
// the further arguments that it needs to find them.
func (s *stage) linkObjects(o *project.Options, modules []*record.Module, ext string) ([]string, error) {
	var includes []string
	byName := make(map[string]*record.Module, len(modules))
	names, own := make([]string, 0, len(modules)), map[string]bool{}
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
		if names = append(names, name); o.Reaches(m.Source.Path, name) {
			own[qualid.Last(name)] = true
		}
		if err := s.linkShared(o, m); err != nil {
			return nil, err
		}
		includes = append(includes, s.projects[m.Project].Includes...)
	}
	// The first -I wins, so their order is fixed: the planner looks for plugins in the same.
	args := []string{"-Q", s.Path(neighbourDir), ""}
	for _, dir := range slices.Concat(o.Includes, lang.Set(includes)) {
		if workspace.Inside(dir) {
			if err := s.Mkdir(s.inTree(dir)); err != nil {
				return nil, err
			}
			dir = s.include(o, s.inTree(dir))
		}
		if !slices.Contains(args, dir) {
			args = append(args, "-I", dir)
		}
	}
	links, stagedExt := make([]step.Link, len(modules)), strings.Replace(ext, record.InterfaceExt, ".vo", 1)
	for i, m := range modules {
		links[i] = step.Link{File: m.Stem + ext, Staged: s.objectPlace(o, m.Source.Path, names[i], own) + stagedExt}
	}
	return args, s.LinkAll(links)
}

// objectPlace returns where a compiler with the options o looks for a module, without an extension.
func (s *stage) objectPlace(o *project.Options, source, name string, own map[string]bool) string {
	if o.Reaches(source, name) {
		return s.inTree(workspace.Stem(source))
	}
	isInstalled := func(root string) bool { return host.StampOf(filepath.Join(root, qualid.Path(name)+".vo")).Exists() }
	roots, dir := s.installation.Roots, s.Path(namesakeDir)
	if own[qualid.Last(name)] && !slices.ContainsFunc(append(slices.Clip(roots), s.installation.UserContrib()), isInstalled) && !strings.ContainsRune(dir, os.PathListSeparator) {
		if !slices.Contains(roots, dir) {
			s.installation.Roots = slices.Insert(roots, 0, dir)
		}
		return path.Join(namesakeDir, qualid.Path(name))
	}
	return path.Join(neighbourDir, qualid.Path(name))
}

// linkShared stages the ready-built plugins and objects that loading a module loads.
// A ready-made object goes by its logical name unless the options o reach it.
func (s *stage) linkShared(o *project.Options, m *record.Module) error {
	for _, file := range m.Data {
		if !resolve.IsShared(file.Path) {
			continue
		}
		staged := s.inTree(file.Path)
		if name := s.projects[m.Project].ModuleName(file.Path); path.Ext(file.Path) == ".vo" && !o.Reaches(file.Path, name) {
			staged = path.Join(neighbourDir, qualid.Path(name)+".vo")
		}
		if err := s.link(file.Location(), staged); err != nil {
			return err
		}
	}
	return nil
}

// makeBoundDirs makes the directories that the options name, of which the compiler would warn.
func (s *stage) makeBoundDirs(o *project.Options) error {
	dirs := append([]string{o.Dir}, o.Includes...)
	for _, b := range o.Bindings {
		dirs = append(dirs, b.Dir)
	}
	for _, dir := range dirs {
		if workspace.Inside(dir) {
			if err := s.Mkdir(s.inTree(dir)); err != nil {
				return err
			}
		}
	}
	return nil
}

// command prepares one of the installation's tools to run in a directory of the workspace's copy.
func (s *stage) command(tool []string, dir string, args ...[]string) step.Command {
	return step.Command{
		Tool: tool[0], Args: append(slices.Clone(tool[1:]), slices.Concat(args...)...), Dir: s.inTree(dir),
		Env:     append(environment(s.installation, s.Path(step.PrivateDir)), "PATH="+s.searchPath()),
		Rewrite: func(line string) (string, bool) { return s.rewrite(dir, line), true },
	}
}

// searchPath starts with the compiler's directory, and those of a Bazel toolchain's solvers.
func (s *stage) searchPath() string {
	dirs := append([]string{filepath.Dir(s.installation.Coqc[0])}, filepath.SplitList(s.installation.Env["PATH"])...)
	for i := range dirs {
		dirs[i] = step.Abs(dirs[i])
	}
	return s.SearchPath(dirs...)
}

// rewrite makes a message name the user's own file.
func (s *stage) rewrite(dir, line string) string {
	if rest, located := strings.CutPrefix(line, `File "`); located {
		if file, after, ok := strings.Cut(rest, `", line `); ok {
			file, _ = s.Unstage(s.inTree(dir), file)
			return `File "` + file + `", line ` + after
		}
	}
	return strings.NewReplacer(filepath.ToSlash(s.Path(s.tree))+"/", "", filepath.ToSlash(s.Path(s.tree)), ".", filepath.ToSlash(s.Path(neighbourDir))+"/", "").Replace(line)
}

// environment returns what a tool needs to find its parts. The roots go through one variable, so that
// a step sees the libraries that the resolver saw and no others.
func environment(in *resolve.Installation, scratch string) []string {
	separator := string(os.PathListSeparator)
	env := []string{
		"XDG_DATA_HOME=" + scratch, "XDG_DATA_DIRS=" + scratch,
	}
	pathName, libName, runtimeName := "COQPATH", "COQLIB", "COQCORELIB"
	if in.Dialect().Renamed {
		pathName, libName, runtimeName = "ROCQPATH", "ROCQLIB", "ROCQRUNTIMELIB"
	}
	if len(in.Roots) > 0 {
		roots := make([]string, len(in.Roots))
		for i, root := range in.Roots {
			roots[i] = step.Abs(root)
		}
		env = append(env, pathName+"="+strings.Join(roots, separator))
	}
	for name, value := range in.Env {
		if !strings.HasPrefix(name, "COQ") && !strings.HasPrefix(name, "ROCQ") {
			// Each holds paths, and the tool starts in another directory than ours.
			paths := slices.DeleteFunc(filepath.SplitList(value), func(path string) bool { return path == "" })
			for i, path := range paths {
				paths[i] = step.Abs(path)
			}
			env = append(env, name+"="+strings.Join(paths, separator))
		}
	}
	env = append(env, libName+"="+step.Abs(in.Lib))
	if in.Runtime != "" {
		env = append(env, runtimeName+"="+step.Abs(in.Runtime))
	}
	return env
}

// Actions are Rocq's steps. Those with no name in record are for Bazel alone.
var Actions = step.Actions{
	record.Compile: step.On(compileFull), record.Relink: step.On(relink), record.Vos: step.On(compileQuick), record.Vok: step.On(compileQuick),
	record.Coqchk: step.On(coqchk), record.Coqdoc: step.On(coqdoc),
	record.BuildPlugin: step.On(buildPlugin), record.LinkProgram: step.On(linkProgram),
	"ask": step.On(ask), "editor": step.On(setUpEditor), "pick": step.On(pickEmitted), "identify": step.On(identify), "namesakes": step.On(namesakes),
	"verify": step.On(verify), "draft": step.On(writeDraft), "link": step.On(linkDraft),
}
