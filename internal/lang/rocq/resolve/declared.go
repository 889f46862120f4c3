package resolve

import (
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/rocq/findlib"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// A Declaration is what a Bazel target says of one source.
type Declaration struct {
	Label, Version string
	Options        *project.Options
	Source         step.File
	Data           []step.File
	Deps           map[string]string // the logical names of the direct dependencies, by source
	Overridden     []string          // the imports that a directive settles
	// Files and Names are the workspace's modules that an import could mean: the project's own, and those of others.
	Files, Names []string
	// Plugins holds the directories of the built packages that it is given, and Buildable names those that the workspace has.
	Plugins, Buildable []string
	Read               func(file string) ([]byte, error)
}

// A verifier resolves a source's imports again, in the sandbox.
type verifier struct {
	*Declaration
	self   *Module
	direct *index // the direct dependencies alone
	diags  *diag.List
}

// Check reports the imports that the target's deps or data miss: the compiler could find another module of that name.
// It returns all that the module uses of the inventory.
func (d *Declaration) Check(inv *Inventory, diags *diag.List) *Pins {
	v := &verifier{Declaration: d, direct: newIndex(), self: &Module{}, diags: diags}
	in := inv.installed()
	r := v.resolver(in)
	if own := v.scan(d.Source.Path); own != nil {
		f := follower{resolver: r, files: v, diags: diags, visit: func(req *scan.Request, file string) { v.visit(r, req, file) }}
		f.follow(d.Source.Path, own)
	}
	if r.Compat {
		v.self.Libraries = append(v.self.Libraries, "Stdlib")
	}
	var built []string
	for _, dir := range d.Plugins {
		built = append(built, filepath.Dir(step.Abs(dir)))
	}
	return inv.pinsFor(in, v.self, built)
}

func (v *verifier) resolver(in *installed) *resolver {
	r := &resolver{Options: v.Options, dialect: in.Dialect(), project: &project.Project{}, index: newIndex(), installed: in}
	if d, err := project.ParseDialect(v.Version); err == nil {
		if r.dialect = d; d.Renamed != in.Dialect().Renamed {
			r.installed = nil
		}
	}
	known := map[string]bool{v.Source.Path: true}
	add := func(name, file string, owner *project.Project) {
		if !known[file] || file == "" {
			known[file] = true
			r.index.add(&candidate{name: name, file: file, module: &Module{Project: owner}})
		}
	}
	for _, file := range v.Files {
		file = path.Join(r.Dir, file)
		add(r.ModuleName(file), file, r.project)
	}
	for _, file := range slices.Sorted(maps.Keys(v.Deps)) {
		add(v.Deps[file], file, nil)
		v.direct.add(&candidate{name: v.Deps[file], file: file, module: &Module{}})
	}
	for _, f := range v.Data {
		if p, bound := r.Place(path.Dir(f.Path)); bound && path.Ext(f.Path) == ".vo" {
			v.self.Plugins = append(v.self.Plugins, slices.DeleteFunc(declaredBy(f.Location()), func(name string) bool { return !isForeign(name) })...)
			r.outside = append(r.outside, &candidate{name: r.ModuleName(f.Path), library: everyLibrary, rank: -p.Binding, implicit: p.Implicit})
		}
	}
	for _, name := range v.Names {
		if v.direct.byName[name] == nil {
			add(name, "", nil)
		}
	}
	return r
}

func (v *verifier) hint() string {
	if strings.HasPrefix(v.Source.Real, "bazel-out/") {
		return "Gazelle cannot read a generated source: add the label by hand, with \"# keep\" after it"
	}
	return "run Gazelle: bazel run //:gazelle"
}

// overridden checks an import that a directive has resolved. The compiler knows nothing
// of the directive, so the name as it is written must find a module among the deps.
func (v *verifier) overridden(r *resolver, req *scan.Request) {
	alone := *r
	alone.index, alone.installed, alone.answers = v.direct, nil, nil
	if len(alone.resolve(req)) == 0 && !req.Optional {
		v.diags.Errorf(req.Pos, "the deps of %s have no module that %s can mean", v.Label, describe(req)).
			Notef("a directive resolves it, and must name a target that compiles a module of that name").Hintf("%s", v.hint())
	}
}

func (v *verifier) visit(r *resolver, req *scan.Request, file string) {
	m := v.self
	switch {
	case req.Kind == scan.Require:
		v.require(r, req)
	case req.Kind == scan.Plugin:
		if isForeign(req.Name) {
			m.Plugins = append(m.Plugins, req.Name)
		}
		_, pkg := splitPlugin(req.Name)
		if pkg = findlib.Main(pkg); slices.Contains(v.Buildable, pkg) && !slices.ContainsFunc(v.Plugins, func(dir string) bool { return path.Base(dir) == pkg }) {
			v.diags.Errorf(req.Pos, "the plugins of %s lack %s", v.Label, pkg).Hintf("%s", v.hint())
		}
	case req.Kind == scan.Path:
		if filepath.IsAbs(req.Name) {
			v.diags.Errorf(req.Pos, "Bazel cannot see the directory %s", req.Name).Hintf("move it into the workspace, or install what it holds")
		}
	case req.Kind == scan.Extra && len(v.named(path.Base(req.Name))) > 0:
	default:
		if req.Kind == scan.Extra {
			file = r.outsideFile(req.Name, &req.From)
		}
		if file == "" && !req.Optional && r.installed != nil {
			v.diags.Errorf(req.Pos, "the data of %s lack %s", v.Label, req.Name).Hintf("%s", v.hint())
		} else if !workspace.Inside(file) {
			m.Outside = append(m.Outside, file)
		}
	}
}

func (v *verifier) require(r *resolver, req *scan.Request) {
	if slices.Contains(v.Overridden, req.Written()) {
		v.overridden(r, req)
		return
	}
	found := r.resolve(req)
	v.self.useInstalled(found)
	switch {
	case len(found) == 0 && !req.Optional && r.installed != nil:
		v.diags.Errorf(req.Pos, "no module %s among the deps of %s or the installed libraries", describe(req), v.Label).
			Hintf("%s", v.hint())
	case len(found) > 1 && !req.Optional:
		names := make([]string, len(found))
		for i, c := range found {
			names[i] = c.name
		}
		v.diags.Errorf(req.Pos, "%s is ambiguous: it matches %s", describe(req), strings.Join(names, " and ")).Hintf("%s", v.hint())
	case len(found) == 1 && found[0].module != nil && v.Deps[found[0].file] == "":
		v.diags.Errorf(req.Pos, "the deps of %s lack %s", v.Label, found[0].name).Hintf("%s", v.hint())
	}
}

// file finds the source or a data file by its path in the workspace.
func (v *verifier) file(file string) (step.File, bool) {
	all := append([]step.File{v.Source}, v.Data...)
	if i := slices.IndexFunc(all, func(f step.File) bool { return f.Path == file }); i >= 0 {
		return all[i], true
	}
	_, err := os.Stat(file)
	return step.File{Path: file}, filepath.IsAbs(file) && err == nil
}

func (v *verifier) named(base string) []string {
	var files []string
	for _, f := range v.Data {
		if path.Base(f.Path) == base {
			files = append(files, f.Path)
		}
	}
	return files
}

func (v *verifier) exists(file string) bool {
	_, ok := v.file(file)
	return ok
}

// scan leaves the faults of a source to the compiler, which is about to read it.
func (v *verifier) scan(file string) *scan.File {
	f, _ := v.file(file)
	data, err := v.Read(f.Location())
	if err != nil {
		v.diags.Errorf(diag.Pos{File: file}, "%v", err)
		return nil
	}
	return scan.Source(file, data)
}
