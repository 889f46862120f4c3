package run

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang/rocq/dune"
	"github.com/nyala/nyala/internal/lang/rocq/ocaml"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/record"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

const (
	// pluginsDir holds the workspace's plugins that a step needs, as if they were installed.
	pluginsDir = "plugins"
	// packageDir is the package that a step is making.
	packageDir = "package"
	// maxDuneJobs is more than the step's share of the machine, as often all else waits for a plugin.
	maxDuneJobs = 4
)

// A pluginBuild is a step that makes one findlib package.
type pluginBuild struct {
	*stage
	*record.Plugin
	tools *ocaml.Session
	needs []string // the staged directories of the plugins that it needs
}

func buildPlugin(job *step.Job, p *record.Plugin) error {
	s, err := newStage(job, p.Installation)
	if err != nil {
		return err
	}
	b := &pluginBuild{stage: s, Plugin: p}
	if b.tools, err = ocaml.NewSession(job, p.Toolchain, s.inTree(p.Dir)); err != nil {
		return err
	}
	b.tools.Path = []string{pluginsDir, step.Abs(filepath.Dir(s.installation.Runtime))}
	b.tools.Programs = []string{step.Abs(filepath.Dir(s.installation.Coqc[0]))}
	if b.needs, err = s.linkPlugins(p.Deps); err != nil {
		return err
	}
	if p.Profile != "" {
		err = b.byDune()
	} else {
		err = b.byOcamlfind()
	}
	if err != nil {
		return err
	}
	return s.PublishDir(packageDir, p.Output)
}

// linkPlugins stages some plugins and all that they need. It returns the directories that hold an archive.
func (s *stage) linkPlugins(ids []string) (dirs []string, err error) {
	plugins, err := step.Closure(s.Job, ids, func(p *record.Plugin) []string { return p.Deps })
	byName := map[string]*record.Plugin{}
	for _, p := range plugins {
		if other := byName[p.Name]; other != nil {
			return nil, fmt.Errorf("two plugins called %s are needed at once: those of %s and %s", p.Name, s.Show(other.Dir), s.Show(p.Dir))
		}
		byName[p.Name] = p
		err = errors.Join(err, fs.WalkDir(os.DirFS(p.Output), ".", func(file string, e fs.DirEntry, err error) error {
			if err != nil || e.IsDir() {
				return err
			}
			staged := path.Join(pluginsDir, p.Name, file)
			if path.Ext(file) == ".cmxs" && !slices.Contains(dirs, path.Dir(staged)) {
				dirs = append(dirs, path.Dir(staged))
			}
			return s.Link(path.Join(p.Output, file), staged)
		}))
	}
	return dirs, err
}

// pluginArgs stages the plugins that some modules load, and returns the arguments by which a compiler finds them.
// An installed copy beats OCAMLPATH, and only -I beats that. Coq 8 may ask for an archive by its file's name.
func (s *stage) pluginArgs(o *project.Options, modules []*record.Module) ([]string, error) {
	var ids []string
	for _, m := range modules {
		ids = append(ids, m.Plugins...)
	}
	if len(ids) == 0 {
		return nil, nil
	}
	dirs, err := s.linkPlugins(ids)
	args := []string{"-I", s.include(o, pluginsDir)}
	for _, dir := range dirs {
		if !s.installation.Dialect().Renamed {
			args = append(args, "-I", s.include(o, dir))
		}
	}
	return args, err
}

// include spells a staged directory for -I. An absolute path still holds after Cd, but findlib would split it at a colon.
func (s *stage) include(o *project.Options, staged string) string {
	if strings.Contains(s.Scratch[len(filepath.VolumeName(s.Scratch)):], string(filepath.ListSeparator)) {
		return workspace.Rel(s.inTree(o.Dir), staged)
	}
	return s.Path(staged)
}

// byDune has dune build the package in a copy of its sources, and takes what dune would install.
func (b *pluginBuild) byDune() error {
	if b.tools.Dune == "" {
		return fmt.Errorf("%w\n  hint: %s", ocaml.ErrNoDune, ocaml.InstallDuneHint)
	}
	for _, file := range b.Sources {
		if err := b.stageForDune(file); err != nil {
			return err
		}
	}
	cmd := b.tools.Command(b.tools.Dune, []string{
		"build", "--root=.", "--no-print-directory", fmt.Sprint("-j", min(runtime.NumCPU(), maxDuneJobs)),
		"--profile=" + b.Profile, "--only-packages=" + b.Name, "./" + b.Name + ".install",
	})
	cmd.Env = append(cmd.Env, "DUNE_CACHE=disabled")
	if err := b.Exec(cmd); err != nil {
		return err
	}
	made := b.Path(path.Join(b.tools.Dir, "_build/install/default/lib", b.Name))
	return fs.WalkDir(os.DirFS(made), ".", func(file string, e fs.DirEntry, err error) error {
		// What dune keeps for editors holds the path of the scratch directory.
		if err != nil || e.IsDir() || strings.HasPrefix(path.Ext(file), ".cmt") || strings.HasPrefix(path.Ext(file), ".cms") {
			return err
		}
		return b.Copy(filepath.Join(made, file), path.Join(packageDir, file))
	})
}

// stageForDune stages a copy, as dune may write to a source.
func (b *pluginBuild) stageForDune(file step.File) error {
	if name := path.Base(file.Path); name != "dune" && name != "dune-project" && !strings.HasPrefix(name, "dune.") && path.Ext(name) != ".inc" {
		return b.Copy(file.Location(), b.inTree(file.Path))
	}
	data, err := b.ReadSource(file.Location())
	if err != nil {
		return err
	}
	bare := !slices.ContainsFunc(b.Sources, func(other step.File) bool {
		return path.Dir(other.Path) == path.Dir(file.Path) && strings.HasPrefix(path.Ext(other.Path), ".ml")
	})
	tool := b.installation.Preprocessor()
	tool[0] = step.Abs(tool[0])
	// dune reports a file that we cannot parse.
	if reduced, fault := (dune.Reduction{Version: b.installation.Version, Preprocessor: tool, Bare: bare}).Apply(file.Path, data); fault == nil {
		data = reduced
	}
	return b.Write(b.inTree(file.Path), data)
}
