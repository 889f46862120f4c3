package build

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/resolve"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/workspace"
)

// builtByDune returns the projects whose sources dune builds, and warns that they get no copies: dune refuses an object beside a source.
func (s Sources) builtByDune() map[*project.Project]bool {
	found := map[*project.Project]bool{}
	for _, over := range s.PassedOver {
		found[over.For] = found[over.For] || path.Base(over.File) == "dune"
	}
	for _, p := range s.Projects {
		if found[p] = found[p] || p.Theory != nil; found[p] {
			s.WS.Diags.Warnf(p.Pos(), "no objects are copied beside these sources, as dune would then refuse to build them").
				Causef("start the prover with nyala top FILE, or give your editor what nyala flags FILE prints")
		}
	}
	return found
}

// Toplevel binds the directories of the objects as the projects bind those of the sources.
func (s Sources) Toplevel(of *graph.Module) *lang.Toplevel {
	i := slices.IndexFunc(s.Modules, func(m *resolve.Module) bool { return &m.Module == of })
	if i < 0 || !s.needCompiler() {
		return nil
	}
	m, o := s.Modules[i], s.Modules[i].Project.Options
	t := &lang.Toplevel{Dir: o.Dir, Program: []string{filepath.Join(filepath.Dir(s.Installed.Coqc[0]), "coqtop")}}
	if len(s.Installed.Coqc) > 1 {
		t.Program = []string{s.Installed.Coqc[0], "repl"}
	}
	var groups [][]string
	add := func(words ...string) {
		if !slices.ContainsFunc(groups, func(g []string) bool { return slices.Equal(g, words) }) {
			groups = append(groups, words)
		}
	}
	// The working directory is searched first unless it is bound, and may hold the objects of an earlier make.
	add("-Q", s.WS.Abs(o.Dir), "Nyala_sources")
	objects := func(dir string) string { return s.WS.Abs(plan.Out(dir)) }
	closure := graph.Closure([]*resolve.Module{m}, func(m *resolve.Module) []*resolve.Module { return m.Needs })
	for _, dep := range closure {
		for _, p := range resolve.Closure(dep.Built) {
			add("-I", s.WS.Abs(path.Dir(s.pluginOutput(p))))
		}
	}
	for _, dep := range closure {
		for _, dir := range dep.Project.Options.Includes {
			add("-I", s.WS.Abs(dir))
		}
		if dep != m && !o.Reaches(dep.Source(), dep.Name) {
			add("-Q", objects(path.Dir(dep.Source())), strings.TrimSuffix(strings.TrimSuffix(dep.Name, qualid.Last(dep.Name)), "."))
		}
	}
	for _, b := range o.Bindings {
		flag := map[bool]string{false: "-Q", true: "-R"}[b.Implicit]
		// Load and Extra Dependency look among the sources, and a library that came compiled lies there.
		if !workspace.Inside(b.Dir) || len(m.Inputs) > 0 {
			add(flag, s.WS.Abs(b.Dir), b.Logical)
		}
		if workspace.Inside(b.Dir) && slices.ContainsFunc(s.Modules, func(other *resolve.Module) bool { _, below := workspace.Below(b.Dir, other.Source()); return below }) {
			add(flag, objects(b.Dir), b.Logical)
		}
	}
	t.Flags = slices.Concat([]string{"-w", "-cannot-open-path,-overriding-logical-loadpath"}, o.Flags, m.Flags, slices.Concat(groups...), []string{"-top", m.Name})
	return t
}
