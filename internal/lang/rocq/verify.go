package rocq

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// A verifyRecord asks whether a Bazel target declares all that its source imports.
type verifyRecord struct {
	Label      string   `json:"label"`
	Module     string   `json:"module"`
	Roster     string   `json:"roster"`
	Inventory  string   `json:"inventory"`
	Overridden []string `json:"overridden"`
}

// A rosterRecord lists the workspace's modules that a project's imports could mean.
type rosterRecord struct {
	Files []string `json:"files"` // relative to the project's directory
	Names []string `json:"names"` // of other projects
}

// A verifier resolves a source's imports again, in the sandbox.
type verifier struct {
	job      *step.Job
	record   verifyRecord
	module   moduleRecord
	self     *module
	declared map[string]bool // the files and names of the direct dependencies
	direct   *index          // those alone
	diags    diag.List
}

// verify fails if a target's deps or data miss an import: the compiler could find another module of that name.
// It then writes the record of the installation for the compile action, with the facts of only those libraries
// that the module uses. So adding a module, or upgrading another library, repeats this step and no compilation.
func verify(job *step.Job) error {
	v := &verifier{job: job, declared: map[string]bool{}, direct: newIndex(), self: &module{}}
	if err := job.Record(job.ID, &v.record); err != nil {
		return err
	}
	var inv inventory
	if err := errors.Join(job.Record(v.record.Module, &v.module), job.Record(v.record.Inventory, &inv)); err != nil {
		return err
	}
	r, in, err := v.resolver(&inv)
	if err != nil {
		return err
	}
	if own := v.scan(v.module.Source.Path); own != nil {
		f := follower{resolver: r, files: v, diags: &v.diags, visit: func(req *request, file string) { v.visit(r, req, file) }}
		f.follow(v.module.Source.Path, own)
	}
	if v.diags.Failed() {
		fmt.Fprint(job.Output, v.diags.String())
		return step.ErrFailed
	}
	if r.compat {
		v.self.libraries = append(v.self.libraries, "Stdlib")
	}
	facts, _ := in.survey(v.self.libraries)
	for _, plugin := range v.self.plugins {
		v.self.outside = append(v.self.outside, in.pluginFiles(plugin, nil)...)
	}
	data, err := json.Marshal(struct {
		installation
		Facts []string `json:"facts"`
	}{inv.installation, append(facts, inv.Compiler, contentFingerprint(v.self.outside...))})
	if err != nil {
		return err
	}
	return job.PublishData(data, v.module.Installation)
}

func (v *verifier) resolver(inv *inventory) (*resolver, *installed, error) {
	var p projectRecord
	var roster rosterRecord
	if err := errors.Join(v.job.Record(v.module.Project, &p), v.job.Record(v.record.Roster, &roster)); err != nil {
		return nil, nil, err
	}
	in := newInstalled(&inv.installation, host.New())
	in.facts, in.fingerprint = inv.Libraries, contentFingerprint
	r := &resolver{
		options: optionsOf(path.Clean(p.Dir), slices.Concat(p.Args, v.module.Flags), &v.diags),
		dialect: in.dialect(), project: &project{}, index: newIndex(), installed: in,
	}
	if d, err := parseDialect(p.Version); err == nil {
		if r.dialect = d; d.renamed != in.dialect().renamed {
			r.installed = nil
		}
	}
	known := map[string]bool{v.module.Source.Path: true}
	add := func(name, file string, owner *project) {
		if !known[file] || file == "" {
			known[file] = true
			r.index.add(&candidate{name: name, file: file, module: &module{project: owner}})
		}
	}
	for _, file := range roster.Files {
		file = path.Join(r.dir, file)
		add(r.moduleName(file), file, r.project)
	}
	s := &stage{Job: v.job, projects: map[string]*options{}}
	deps, err := step.Closure(v.job, v.module.Deps, func(*moduleRecord) []string { return nil })
	if err != nil {
		return nil, nil, err
	}
	for _, dep := range deps {
		name, err := s.name(dep)
		if err != nil {
			return nil, nil, err
		}
		v.declared[dep.Source.Path], v.declared[name] = true, true
		add(name, dep.Source.Path, nil)
		v.direct.add(&candidate{name: name, file: dep.Source.Path, module: &module{}})
	}
	for _, name := range roster.Names {
		if !v.declared[name] {
			add(name, "", nil)
		}
	}
	return r, in, nil
}

func (v *verifier) hint() string {
	if strings.HasPrefix(v.module.Source.Real, "bazel-out/") {
		return "Gazelle cannot read a generated source: add the label by hand, with \"# keep\" after it"
	}
	return "run Gazelle: bazel run //:gazelle"
}

// overridden checks an import that a directive has resolved. The compiler knows nothing
// of the directive, so the name as it is written must find a module among the deps.
func (v *verifier) overridden(r *resolver, req *request) {
	alone := *r
	alone.index, alone.installed, alone.answers = v.direct, nil, nil
	if len(alone.resolve(req)) == 0 && !req.optional {
		v.diags.Errorf(req.pos, "the deps of %s have no module that %s can mean", v.record.Label, describe(req)).
			Notef("a directive resolves it, and must name a target that compiles a module of that name").Hintf("%s", v.hint())
	}
}

func (v *verifier) visit(r *resolver, req *request, file string) {
	m := v.self
	switch {
	case req.kind == requireLibrary:
		v.require(r, req)
	case req.kind == loadPlugin:
		if isForeignPlugin(*req) {
			m.plugins = append(m.plugins, req.name)
		}
	case req.kind == extraFile && len(v.named(path.Base(req.name))) > 0:
	default:
		if req.kind == extraFile {
			file = r.outsideFile(req.name, &req.from)
		}
		if file == "" && !req.optional && r.installed != nil {
			v.diags.Errorf(req.pos, "the data of %s lack %s", v.record.Label, req.name).Hintf("%s", v.hint())
		} else if !workspace.Inside(file) {
			m.outside = append(m.outside, file)
		}
	}
}

func (v *verifier) require(r *resolver, req *request) {
	if slices.Contains(v.record.Overridden, req.written()) {
		v.overridden(r, req)
		return
	}
	found := r.resolve(req)
	v.self.useInstalled(found)
	switch {
	case len(found) == 0 && !req.optional && r.installed != nil:
		v.diags.Errorf(req.pos, "no module %s among the deps of %s or the installed libraries", describe(req), v.record.Label).
			Hintf("%s", v.hint())
	case len(found) > 1 && !req.optional:
		names := make([]string, len(found))
		for i, c := range found {
			names[i] = c.name
		}
		v.diags.Errorf(req.pos, "%s is ambiguous: it matches %s", describe(req), strings.Join(names, " and ")).Hintf("%s", v.hint())
	case len(found) == 1 && found[0].module != nil && !v.declared[found[0].file]:
		v.diags.Errorf(req.pos, "the deps of %s lack %s", v.record.Label, found[0].name).Hintf("%s", v.hint())
	}
}

// file finds the source or a data file by its path in the workspace.
func (v *verifier) file(file string) (step.File, bool) {
	all := append([]step.File{v.module.Source}, v.module.Data...)
	if i := slices.IndexFunc(all, func(f step.File) bool { return f.Path == file }); i >= 0 {
		return all[i], true
	}
	_, err := os.Stat(file)
	return step.File{Path: file}, filepath.IsAbs(file) && err == nil
}

func (v *verifier) named(base string) []string {
	var files []string
	for _, f := range v.module.Data {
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
func (v *verifier) scan(file string) *scan {
	f, _ := v.file(file)
	data, err := v.job.ReadSource(f.Location())
	if err != nil {
		v.diags.Errorf(diag.Pos{File: file}, "%v", err)
		return nil
	}
	return scanSource(file, data)
}
