package adopt

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/adopt/trial"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/workspace"
)

// A plugin is what a project's directives say of the OCaml that its build has linked.
type plugin struct {
	sources []string
	options []option
}

// findPlugins gives each plugin that make has linked to the nearest project that can load it, and returns all their sources.
// Those of dune are found from its files, as without a description.
func (a *adoption) findPlugins() (sources []string) {
	for _, archive := range slices.Sorted(maps.Keys(a.run.Made)) {
		if path.Ext(archive) != ".cmxs" || isHidden(archive) {
			continue
		}
		g, files := a.loaderOf(archive), a.pluginSources(archive)
		if g == nil || len(files) == 0 {
			a.diags.Warnf(diag.Pos{File: archive}, "how the build makes this plugin, or which project loads it, was not learnt").
				Hintf("install it, or name its sources with rocq_sources")
			continue
		}
		if g.plugin == nil {
			g.plugin = &plugin{}
			a.findMeta(g, archive)
			flags, _ := project.Split(a.rules[archive][0].OCamlFlags, func(string) bool { return false })
			// Those of -I are the project's, which the plugin gets anyway.
			if flags = a.portable(slices.DeleteFunc(flags, func(o option) bool { return o[0] == "-I" })); len(flags) > 0 {
				g.plugin.options = append(g.plugin.options, option{project.OCamlFlag, quote(slices.Concat(flags...)...)})
			}
		}
		g.plugin.sources = lang.Set(append(g.plugin.sources, files...))
		sources = append(sources, g.plugin.sources...)
	}
	return sources
}

func (a *adoption) loaderOf(archive string) (found *group) {
	for _, g := range a.groups {
		o := g.members[0].options()
		_, bound := o.Place(path.Dir(archive))
		sameMake := a.rules[archive] != nil && a.rules[archive][0].Dir == o.Dir
		if sameMake && (bound || slices.Contains(o.Includes, path.Dir(archive))) {
			return g
		} else if found == nil && (sameMake || slices.Contains(o.Includes, path.Dir(archive))) {
			found = g
		}
	}
	return found
}

// pluginSources returns the OCaml files that make has linked an archive from. A grammar or a lexer stands for the .ml that is made of it.
func (a *adoption) pluginSources(archive string) (files []string) {
	foreign := func(file string) bool { return a.rules[file] != nil && a.rules[file][0].Dir != a.rules[archive][0].Dir }
	if a.rules[archive] == nil {
		return nil
	}
	needs := a.rules.needs([]string{archive}, foreign)
	for file := range needs {
		stem := workspace.Stem(file)
		if trial.IsCode(file) && !isRocq(file) && workspace.Inside(file) && (path.Ext(file) != ".ml" || !needs[stem+".mlg"] && !needs[stem+".mll"]) {
			files = append(files, file)
		}
	}
	for _, ext := range []string{".mlpack", ".mllib"} {
		if file := workspace.Stem(archive) + ext; a.run.Copied(file) || a.run.Made[file] {
			files = append(files, file)
		}
	}
	return files
}

// findMeta looks for the package's META file beside an archive, and then in the project's directory.
func (a *adoption) findMeta(g *group, archive string) {
	for _, dir := range []string{path.Dir(archive), g.members[0].dir} {
		for _, file := range slices.Concat(a.files, slices.Sorted(maps.Keys(a.run.Made))) {
			name, isMeta := strings.CutPrefix(path.Base(file), "META")
			if path.Dir(file) != dir || !isMeta || name != "" && name[0] != '.' {
				continue
			}
			if a.isGiven(file + ".in") {
				file += ".in"
			}
			if a.isGiven(file) {
				g.plugin.sources = []string{file}
			} else if name != "" {
				g.plugin.options = []option{{project.MetaFlag, name[1:]}}
			}
			return
		}
	}
}
