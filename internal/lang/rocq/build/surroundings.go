package build

import (
	"slices"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/record"
	"github.com/nyala/nyala/internal/lang/rocq/resolve"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// A reach is what a module and all that it requires take from outside the workspace's sources.
type reach struct {
	plugins  []string
	built    []*resolve.Plugin // those of them that the workspace builds
	includes []string          // the -I of their projects
}

// surroundings returns the facts for all that compiling a module reads outside the workspace, and its reach.
func (pl *planner) surroundings(m *resolve.Module) ([]string, reach) {
	libraries, o := pl.Installed.Survey(m.Libraries), m.Project.Options
	r := reach{built: slices.Clone(m.Built)}
	mixed := false
	for _, dep := range m.Needs {
		d := pl.planned[dep]
		r.plugins, r.includes = append(r.plugins, d.plugins...), append(r.includes, d.includes...)
		for _, p := range d.built {
			if !slices.Contains(r.built, p) {
				r.built = append(r.built, p)
			}
		}
		mixed = mixed || dep.Project != m.Project
	}
	// What another project's module requires is sought in this one's bindings too.
	files := slices.Clone(m.Outside)
	for _, b := range o.Bindings {
		if !workspace.Inside(b.Dir) && (len(m.Outside) > 0 || mixed) {
			files = append(files, pl.Objects(b.Dir)...)
		}
	}
	outside := pl.Compiled("a file outside the workspace", lang.Set(files))
	facts := slices.Concat(libraries.Facts, outside.Facts, pl.compiler)
	if r.plugins = lang.Set(slices.Concat(r.plugins, m.Plugins, libraries.Plugins, outside.Plugins)); len(r.plugins) > 0 {
		loaded := pl.PluginFiles(r.plugins, slices.Concat(o.Includes, lang.Set(slices.Clone(r.includes))), r.built)
		facts = slices.Concat(facts, pl.Compiled("a plugin", loaded).Facts, []string{pl.solvers()})
	}
	r.includes = lang.Set(append(r.includes, o.Includes...))
	return facts, r
}

// docInputs adds coqdoc's flags and own files, and the files that the flags name.
func (pl *planner) docInputs(p *project.Project, set *record.Set, needs *plan.Needs) {
	set.Dir, set.Flags = p.Dir, slices.Clone(p.DocFlags)
	outside := slices.Clone(pl.Installed.DocFiles())
	for _, i := range set.DocOperands() {
		// coqdoc reports a file that is absent.
		if file := pl.WS.Locate(p.Dir, set.Flags[i]); workspace.Inside(file) && pl.WS.Exists(file) {
			set.Flags[i] = workspace.Rel(p.Dir, file)
			set.Data, needs.Sources = append(set.Data, step.File{Path: file}), append(needs.Sources, file)
		} else {
			set.Flags[i], outside = pl.WS.Abs(file), append(outside, pl.WS.Abs(file))
		}
	}
	needs.Facts = append(needs.Facts, "coqdoc "+pl.WS.Host.Fingerprint(outside...))
}
