package resolve

import (
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/findlib"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/workspace"
)

// A Plugin is a plugin that the workspace builds.
type Plugin struct {
	*project.Plugin
	Needs []*Plugin
	// Faulty says that it cannot be built, and that this has been reported.
	Faulty bool
	wanted bool
}

// Closure returns some plugins and all that they need.
func Closure(plugins []*Plugin) []*Plugin {
	return graph.Closure(plugins, func(p *Plugin) []*Plugin { return p.Needs })
}

// Provides reports whether Declare ML Module finds the plugin under a name.
func (p *Plugin) Provides(name string) bool {
	file, pkg := splitPlugin(name)
	return findlib.Main(pkg) == p.Name || slices.ContainsFunc(p.Archives, func(archive string) bool { return path.Base(archive) == file })
}

// candidates returns every plugin that could be built.
func (b *binder) candidates() []*Plugin {
	if b.buildable == nil {
		b.buildable = []*Plugin{}
		all := b.DunePlugins()
		for _, p := range b.Projects {
			if p.Plugin != nil {
				// A project file that is followed beats dune's description of the same plugin.
				all = append(slices.DeleteFunc(all, func(other *project.Plugin) bool {
					return other.Dune != nil && other.Name == p.Plugin.Name && (isBelow(other.Dir, p.Dir) || isBelow(p.Dir, other.Dir))
				}), p.Plugin)
			}
		}
		for _, p := range all {
			if b.WS.Settings(p.Dir).Enabled(project.Language) && b.WS.Settings(path.Dir(p.Pos.File)).Value("rocq_plugins") != "ready" {
				b.buildable = append(b.buildable, &Plugin{Plugin: p})
			}
		}
	}
	return b.buildable
}

// findPlugin returns the workspace's plugin with a name, or nil. Of several, it takes the nearest above the one who asks.
func (b *binder) findPlugin(name string, asker diag.Pos) *Plugin {
	if name == everyPlugin || !isForeign(name) {
		return nil
	}
	found := slices.DeleteFunc(slices.Clone(b.candidates()), func(p *Plugin) bool { return !p.Provides(name) })
	if len(found) == 0 {
		return nil
	}
	nearness := func(p *Plugin) int {
		if isBelow(p.Dir, asker.File) {
			return len(strings.TrimPrefix(p.Dir+"/", "./"))
		}
		return -1
	}
	slices.SortStableFunc(found, func(p, q *Plugin) int { return nearness(q) - nearness(p) })
	if len(found) > 1 && nearness(found[0]) == nearness(found[1]) {
		b.WS.Diags.Errorf(asker, "the plugin %s is ambiguous", name).Notef("it is defined at %s and at %s", found[0].Pos, found[1].Pos).
			Hintf("rename or exclude one")
	}
	return b.want(found[0])
}

// want notes that a plugin is built, with all that it needs.
func (b *binder) want(p *Plugin) *Plugin {
	if p.wanted {
		return p
	}
	p.wanted, b.Plugins = true, append(b.Plugins, p)
	if p.CheckFiles(b.WS); p.Dune != nil {
		p.Sources, p.Requires, p.Programs = p.Dune.Inputs()
	}
	for _, file := range p.Sources {
		if b.WS.Recipe(file) != nil {
			b.WS.ReadSource(file) // which has it made, or reports why it cannot be
		}
	}
	p.Requires = slices.DeleteFunc(p.Requires, func(name string) bool { return findlib.Main(name) == p.Name })
	var needs []*Plugin
	for _, name := range p.Requires {
		needs = append(needs, b.findPlugin(name, p.Pos))
	}
	// With make, one plugin can also reach another by an -I of its sources.
	for _, other := range b.candidates() {
		if p.Project != nil && other.Project != nil && other != p && !other.Spare && !isBelow(p.Dir, other.Dir) &&
			slices.Contains(p.Project.Options.Includes, path.Dir(other.Sources[0])) {
			needs = append(needs, b.want(other))
		}
	}
	for _, dep := range needs {
		if dep != nil && dep != p && !slices.Contains(p.Needs, dep) {
			p.Needs = append(p.Needs, dep)
		}
	}
	return p
}

// settlePlugins reports the faults of the plugins that are built, and leaves each after those that it needs.
func (b *binder) settlePlugins() {
	if slices.ContainsFunc(b.Projects, func(p *project.Project) bool { return p.Plugin != nil }) {
		for _, p := range b.candidates() {
			if !p.Spare {
				b.want(p)
			}
		}
	}
	slices.SortFunc(b.Plugins, func(p, q *Plugin) int { return strings.Compare(p.Sources[0], q.Sources[0]) })
	knots := graph.Components(b.Plugins, func(p *Plugin) []*Plugin { return p.Needs })
	b.Plugins = slices.Concat(knots...)
	for _, knot := range knots {
		if len(knot) > 1 {
			slices.SortFunc(knot, func(p, q *Plugin) int { return strings.Compare(p.Name, q.Name) })
			knot[0].Faults.Errorf(knot[0].Pos, "the plugins %s and %s need each other", knot[0].Name, knot[1].Name).Hintf("move what they share to a third")
		}
		for _, p := range knot {
			for _, d := range p.Faults.All() {
				b.WS.Diags.Add(d.For(p.Sources[0]))
			}
			p.Faulty = len(knot) > 1 || p.Faults.Failed() || p.Project != nil && p.Project.Faulty() || slices.ContainsFunc(p.Needs, func(dep *Plugin) bool { return dep.Faulty })
		}
	}
	// Through these files a plugin's faults block its users, and its edits affect them.
	for _, m := range b.Modules {
		if len(m.Built) == 0 {
			continue
		}
		m.Settings = slices.Clone(m.Settings)
		for _, p := range Closure(m.Built) {
			if m.Settings = append(append(m.Settings, p.Sources...), p.Pos.File); p.Project != nil {
				m.Settings = append(m.Settings, p.Project.Settings...)
			}
		}
		m.Settings = lang.Set(m.Settings)
	}
}

func isBelow(dir, file string) bool {
	_, below := workspace.Below(dir, file)
	return below
}
