package lambdapi

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

const installHint = `install it with "opam install lambdapi", and run "eval $(opam env)"`

// output returns the path of a module's outputs, without a suffix.
func (m *module) output() string {
	if m.mount == nil {
		return plan.Out(language+"-installed", string(m.path))
	}
	return plan.Out(language, workspace.Stem(m.Source()))
}

// Plan adds a step for each module, and for each installed module that one of them needs.
// Installed objects are never used: nothing tells whether they match their sources or this checker.
func (p *project) Plan(pl *plan.Plan) {
	host := p.ws.Host
	tool := host.LookPath(checkerName)
	if tool == "" {
		p.ws.Diags.Errorf(diag.Pos{File: p.modules[0].Source()}, "%s is not on PATH", checkerName).Hintf("%s", installHint)
		return
	}
	identity := host.Fingerprint(tool)
	all := slices.Concat(p.modules, p.installed)
	groups := make(map[*module]*plan.Group, len(all))
	for _, m := range all {
		groups[m] = &plan.Group{Name: string(m.path)}
	}
	for _, m := range all {
		p.reportUnbuildable(m)
		record := moduleRecord{
			Module: m.Name, Src: step.File{Path: m.Source()}, Digest: m.digest, Checker: checker{Path: tool},
			Object: m.output() + objectSuffix, Traits: m.output() + traitsSuffix,
		}
		needs := plan.Needs{Facts: []string{identity}}
		if m.mount != nil {
			needs.Sources = m.Sources
			record.Flags = lang.Flags(p.ws.Settings(path.Dir(m.Source())), language)
		}
		if m.why3 {
			record.Checker.Why3Config = p.why3Config()
			needs.Facts = append(needs.Facts, host.Fingerprint(record.Checker.Why3Config))
		}
		for _, dep := range m.deps {
			record.Deps = append(record.Deps, pl.ID(string(dep.path)))
			needs.Groups = append(needs.Groups, groups[dep])
		}
		s := pl.Add(&plan.Step{
			Action: actionCheck, Record: pl.Record(string(m.path), record), Needs: needs,
			Outputs: []string{record.Object, record.Traits}, Module: m.Name, Files: m.Sources,
		})
		// An object does not reflect all that its module passes on, so a user stands on the whole closure.
		groups[m].Needs = plan.Needs{Records: []*plan.Record{s.Record}, Built: []string{record.Object}, Groups: needs.Groups}
	}
}

// why3Config returns the file in which Why3 would look for its provers, or "" if there is none.
func (p *project) why3Config() string {
	host := p.ws.Host
	file := p.ws.Abs(cmp.Or(host.Getenv("WHY3CONFIG"), filepath.Join(host.Getenv("HOME"), ".why3.conf")))
	if !host.Stat(file).IsFile() {
		return ""
	}
	return file
}

// reportUnbuildable reports the faults that stop only a build with Ninja on this machine.
func (p *project) reportUnbuildable(m *module) {
	if m.mount != nil {
		for _, r := range m.missing {
			lang.Unresolved(p.ws, language, r.pos, "no module %s in the workspace or under the library root %s", r.written, p.library.Dir).
				Hintf("Ninja cannot follow a label: install the module, or say where it is with --map-dir")
		}
		return
	}
	for _, d := range m.faults {
		p.ws.Diags.Add(d)
	}
	for _, r := range m.missing {
		p.ws.Diags.Errorf(r.pos, "the installed module %s requires %s, which is not found", m.Name, r.written).Hintf("install the package that has it")
	}
}
