package build

import (
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang/rocq/ocaml"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/record"
	"github.com/nyala/nyala/internal/lang/rocq/resolve"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/target"
)

// modulesOf returns the modules that extract a program's code. It fails if one is blocked, or extracts nothing.
func (s Sources) modulesOf(p *project.Program) (modules []*resolve.Module, ok bool) {
	for _, file := range p.Modules {
		i, found := slices.BinarySearchFunc(s.Modules, file, func(m *resolve.Module, file string) int { return strings.Compare(m.Source(), file) })
		if !found || s.Modules[i].Blocked() {
			return nil, false
		} else if !s.Modules[i].Emits {
			s.WS.Diags.Warnf(p.Pos, "the program %s is not built, as %s extracts no file", p.Name, file).Hintf("give Extraction the name of a file")
			return nil, false
		}
		modules = append(modules, s.Modules[i])
	}
	return modules, true
}

// program adds the step that compiles a program.
func (pl *planner) program(p *project.Program) {
	modules, ok := pl.modulesOf(p)
	if !ok {
		return
	}
	tools, toolchain, err := pl.ocaml()
	if err != nil {
		pl.WS.Diags.Warnf(p.Pos, "the program %s is not built: %v", p.Name, err).Hintf(ocaml.InstallHint)
		return
	}
	r := record.Program{Sources: step.Files(p.Sources), Flags: p.Flags, Main: p.Main, Output: plan.Out(p.Dir, p.Name+".exe"), Toolchain: toolchain.ID}
	for _, m := range modules {
		r.Emitted = append(r.Emitted, output(m, ".out"))
	}
	// ocamlfind reads the package threads whether or not it is asked for.
	packages := tools.Finder().Closure(append(ocaml.Packages(p.Flags), "threads"), func(string) bool { return false })
	pl.Add(&plan.Step{
		Action: record.LinkProgram, Record: pl.Record("program "+r.Output, r), Module: p.Name,
		Files: append([]string{path.Join(p.Dir, p.Name+".exe")}, p.Sources...), Outputs: []string{r.Output},
		Needs: plan.Needs{Records: []*plan.Record{toolchain}, Sources: p.Sources, Built: r.Emitted, Facts: tools.Facts(packages)},
	})
}

func (s Sources) programTargets(byModule map[*resolve.Module]*target.Target) (all []*target.Target) {
	for _, p := range s.Programs {
		if modules, ok := s.modulesOf(p); ok {
			all = append(all, &target.Target{Kind: "rocq_program", Dir: p.Dir, Name: p.Name, Attrs: map[string]any{
				"program": p.Name, "modules": target.Of(byModule, modules), "srcs": target.Refs[target.File](p.Sources), "flags": p.Flags, "main": p.Main,
			}})
		}
	}
	return all
}
