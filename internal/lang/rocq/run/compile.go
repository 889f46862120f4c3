package run

import (
	"errors"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/record"
	"github.com/nyala/nyala/internal/lang/rocq/resolve"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// nativeLast moves the choice of native compilation to the end, behind what silences its warnings: the project's
// flags may turn every warning into an error. Unless it is off it is done on demand, as steps pass on no precompiled code.
func nativeLast(args []string) []string {
	choice := "ondemand"
	for i := slices.Index(args, "-native-compiler"); i >= 0 && i+1 < len(args); i = slices.Index(args, "-native-compiler") {
		if args[i+1] == "no" {
			choice = "no"
		}
		args = slices.Delete(args, i, i+2)
	}
	return append(args, "-w", "-deprecated-native-compiler-option,-native-compiler-disabled", "-native-compiler", choice)
}

// dependencies returns all that a module requires, directly or not.
func dependencies(job *step.Job, m *record.Module) ([]*record.Module, error) {
	return (&stage{Job: job}).closure(m.Deps)
}

// compileQuick compiles a module without its proofs (vos), or checks its proofs alone (vok).
func compileQuick(job *step.Job, m *record.Module) error {
	deps, err := dependencies(job, m)
	if err != nil {
		return err
	}
	c, err := compile(job, m, deps, ".vos", "-"+job.Action)
	if err != nil || job.Action == record.Vok {
		return err
	}
	return c.Publish(c.stem+".vos", m.Stem+".vos")
}

// A compilation is a stage on which the compiler has run.
type compilation struct {
	*stage
	options *project.Options
	stem    string // the staged path of what it wrote, less the extensions
}

// compile runs the compiler on one module, against the files of its dependencies that end in ext.
func compile(job *step.Job, m *record.Module, deps []*record.Module, ext string, mode ...string) (*compilation, error) {
	var paths []string
	for _, file := range m.Data {
		paths = append(paths, file.Path)
	}
	s, err := newStage(job, m.Installation)
	if err != nil {
		return nil, err
	}
	o, err := s.options(m)
	if err != nil {
		return nil, err
	}
	scanned, err := s.scanAgain(m)
	if err != nil {
		return nil, err
	}
	s.deepen(height(append(outputDirs(o, m, scanned), paths...)...))
	if o, err = s.hideWorkspace(o); err != nil {
		return nil, err
	}
	plugins, err := s.pluginArgs(o, append([]*record.Module{m}, deps...))
	if err != nil {
		return nil, err
	}
	found, err := s.linkObjects(o, deps, ext)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(s.makeBoundDirs(o), s.linkSources(o, m, scanned)); err != nil {
		return nil, err
	}
	if job.Color {
		mode = append(mode, "-color", "yes")
	}
	err = s.Exec(s.command(s.installation.Coqc, o.Dir, []string{"-q"}, mode, plugins, found, nativeLast(slices.Concat(o.Args(), m.Flags)), []string{o.Spell(m.Source.Path)}))
	return &compilation{s, o, s.inTree(workspace.Stem(m.Source.Path))}, err
}

// linkSources stages a module's source and data, and prepares for what they ask of the file system.
func (s *stage) linkSources(o *project.Options, m *record.Module, found *scan.File) error {
	files := append([]step.File{m.Source}, m.Data...)
	for _, file := range files {
		stage := s.link
		if path.Base(file.Path) == resolve.SolverCache {
			stage = s.Copy // the compiler adds to it
		}
		if err := stage(file.Location(), s.inTree(file.Path)); err != nil {
			return err
		}
	}
	for i := range found.Requests {
		if req := &found.Requests[i]; req.Kind == scan.Extra {
			if err := s.linkExtra(o, req, m.Data); err != nil {
				return err
			}
		}
	}
	for _, dir := range outputDirs(o, m, found) {
		if err := s.Mkdir(s.inTree(dir)); err != nil {
			return err
		}
	}
	return nil
}

// linkExtra lets an Extra Dependency find a file of another project.
func (s *stage) linkExtra(o *project.Options, req *scan.Request, data []step.File) error {
	name := path.Clean(req.Name)
	staged := path.Join(neighbourDir, qualid.Path(req.From), name)
	matches := slices.DeleteFunc(slices.Clone(data), func(f step.File) bool { return !strings.HasSuffix("/"+f.Path, "/"+name) })
	own := slices.ContainsFunc(matches, func(f step.File) bool {
		p, bound := o.Place(path.Clean(strings.TrimSuffix(f.Path, name)))
		return bound && p.Logical == req.From
	})
	if own || len(matches) == 0 || !workspace.Inside(name) {
		return nil
	}
	best := slices.IndexFunc(matches, func(f step.File) bool { return strings.HasSuffix("/"+f.Path, "/"+qualid.Last(req.From)+"/"+name) })
	return s.link(matches[max(best, 0)].Location(), staged)
}

// publishGlob publishes an empty file if the flags turned globalisation off.
func (s *stage) publishGlob(staged, stem string) error {
	if _, err := os.Stat(s.Path(staged + ".glob")); err != nil {
		return s.PublishData(nil, stem+".glob")
	}
	return s.Publish(staged+".glob", stem+".glob")
}
