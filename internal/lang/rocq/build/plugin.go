package build

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/findlib"
	"github.com/nyala/nyala/internal/lang/rocq/ocaml"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/record"
	"github.com/nyala/nyala/internal/lang/rocq/resolve"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/target"
	"github.com/nyala/nyala/internal/workspace"
)

// pluginDir is a directory for an editor's OCAMLPATH. Its name is not an identifier, so no module's outputs lie in it.
const pluginDir = "rocq-plugins"

// pluginOutput returns the directory of a built package. Packages that share a name go below their own directories.
func (s Sources) pluginOutput(p *resolve.Plugin) string {
	if slices.ContainsFunc(s.Plugins, func(other *resolve.Plugin) bool { return other != p && other.Name == p.Name }) {
		return plan.Out(p.Dir, pluginDir, p.Name)
	}
	return plan.Out(pluginDir, p.Name)
}

// A plannedPlugin is what its users need to know of it.
type plannedPlugin struct {
	record *plan.Record
	group  *plan.Group // it and all that it needs
}

// ocaml returns the OCaml toolchain and its record, which it adds to the plan when it is first asked.
func (pl *planner) ocaml() (*ocaml.Installed, *plan.Record, error) {
	if pl.ocamlTools == nil {
		tools, err := ocaml.Find(pl.WS.Host, pl.Installed.Ocamlfind)
		if err != nil {
			return nil, nil, err
		}
		pl.ocamlTools, pl.ocamlRecord = tools, pl.Record("OCaml", resolve.Relocate(tools.Toolchain, pl.WS.Root))
	}
	return pl.ocamlTools, pl.ocamlRecord, nil
}

// usePlugins returns the records and the groups of some plugins. It fails if one of them is not planned.
func (pl *planner) usePlugins(plugins []*resolve.Plugin) (records []string, groups []*plan.Group, ok bool) {
	for _, p := range plugins {
		planned, found := pl.plugins[p]
		if !found {
			return nil, nil, false
		}
		records, groups = append(records, planned.record.ID), append(groups, planned.group)
	}
	return records, groups, true
}

// haveAllPlugins reports whether every module that is not blocked has its plugins. If not, the next plan has it blocked.
func (pl *planner) haveAllPlugins() bool {
	all := true
	for _, m := range pl.Modules {
		if _, _, ok := pl.usePlugins(m.Built); ok || m.Blocked() {
			continue
		}
		// A tool that is missing has just been reported.
		if all = false; slices.ContainsFunc(m.Built, func(p *resolve.Plugin) bool { return p.Faulty }) {
			pl.WS.Diags.Errorf(diag.Pos{File: m.Source()}, "a plugin that it loads cannot be built").Causef("mend the faults of the plugin's project")
		}
	}
	return all
}

// plugin adds the step of a plugin, or reports the tool that it lacks.
func (pl *planner) plugin(p *resolve.Plugin) {
	deps, groups, ok := pl.usePlugins(p.Needs)
	unmade := func(file string) bool { return pl.WS.Recipe(file) != nil && !pl.WS.Recipe(file).Made() }
	if p.Faulty || !ok || slices.ContainsFunc(p.Sources, unmade) {
		return
	}
	tools, toolchain, err := pl.ocaml()
	hint := ocaml.InstallHint
	if err == nil && p.Dune != nil && tools.Dune == "" {
		err, hint = ocaml.ErrNoDune, ocaml.InstallDuneHint
	}
	if err != nil {
		pl.WS.Diags.Errorf(p.Pos, "the plugin %s cannot be built: %v", p.Name, err).For(p.Sources[0]).
			Hintf("%s; or use a copy that is built already, with the directive rocq_plugins ready", hint)
		return
	}
	r := record.Plugin{
		Name: p.Name, Dir: p.Dir, Sources: step.Files(p.Sources), Meta: p.Meta, Flags: p.Flags, Deps: deps,
		Output: pl.pluginOutput(p), Installation: pl.installation.ID, Toolchain: toolchain.ID,
	}
	own := pl.Installed.Preprocessor()[:1]
	if p.Dune != nil {
		r.Profile, own = p.Dune.Profile, append(own, tools.Dune)
	}
	for _, name := range p.Programs {
		if filepath.IsAbs(name) {
			own = append(own, name)
		} else if file := pl.WS.Host.LookPath(name); file != "" {
			own = append(own, file)
		}
	}
	for i := 1; i < len(p.Flags); i++ {
		if p.Flags[i-1] == "-I" && filepath.IsAbs(p.Flags[i]) {
			own = append(own, tools.Compiled(p.Flags[i])...)
		}
	}
	closure, core := resolve.Closure([]*resolve.Plugin{p}), pl.Installed.CorePackage()
	finder := tools.Finder(filepath.Dir(pl.Installed.Runtime))
	requires := append(finder.Family(core), "threads")
	for _, needed := range closure {
		requires = append(requires, needed.Requires...)
	}
	packages := finder.Closure(requires, func(name string) bool {
		return slices.ContainsFunc(closure, func(built *resolve.Plugin) bool { return built.Name == findlib.Main(name) })
	})
	planned := plannedPlugin{pl.Record("plugin "+r.Output, r), &plan.Group{Name: r.Output, Needs: plan.Needs{Built: []string{r.Output}, Groups: groups}}}
	pl.plugins[p] = planned
	pl.Add(&plan.Step{
		Action: record.BuildPlugin, Record: planned.record, Module: p.Name, Files: p.Sources, Outputs: []string{r.Output},
		Needs: plan.Needs{
			Records: []*plan.Record{pl.installation, toolchain}, Sources: p.Sources, Groups: groups,
			Facts: append(tools.Facts(packages), "a tool for plugins "+pl.WS.Host.Fingerprint(own...)),
		},
	})
}

// pluginTargets returns a target for each plugin.
func (s Sources) pluginTargets() map[*resolve.Plugin]*target.Target {
	targets := map[*resolve.Plugin]*target.Target{}
	for _, p := range s.Plugins {
		targets[p] = &target.Target{Kind: "rocq_plugin", Dir: p.Dir, Name: p.Name + "_plugin"}
	}
	for p, t := range targets {
		sources := slices.DeleteFunc(slices.Clone(p.Sources), func(file string) bool { return file == p.Meta })
		t.Attrs = map[string]any{
			"package": p.Name, "srcs": target.Refs[target.File](sources), "flags": p.Flags, "deps": target.Of(targets, p.Needs),
		}
		if p.Meta != "" {
			t.Attrs["meta"] = target.File(p.Meta)
		}
		if p.Dune != nil {
			t.Attrs["dune_profile"] = p.Dune.Profile
		}
	}
	return targets
}

// installPlugins puts each package beside the compiler's own, as make install does.
// Coq 8 looks for a plugin that is named by its file among the libraries, so there a library gets a copy of what it loads so.
func (s Sources) installPlugins() (copies []lang.Copy) {
	for _, p := range s.Plugins {
		from, home := s.pluginOutput(p), filepath.Join(filepath.Dir(s.Installed.Runtime), p.Name)
		_ = fs.WalkDir(os.DirFS(s.WS.Abs(from)), ".", func(file string, e fs.DirEntry, err error) error { // for uninstall it may be absent
			if err == nil && !e.IsDir() {
				copies = append(copies, lang.Copy{From: path.Join(from, file), To: filepath.Join(home, file), Home: home})
			}
			return err
		})
		// By this one, uninstall knows the list of the others.
		if meta := (lang.Copy{From: path.Join(from, "META"), To: filepath.Join(home, "META"), Home: home}); !slices.Contains(copies, meta) {
			copies = append(copies, meta)
		}
	}
	for _, m := range s.Modules {
		for p, archive := range m.ByFile() {
			home := filepath.Join(s.installRoot(), qualid.First(m.Name))
			if c := (lang.Copy{From: path.Join(s.pluginOutput(p), archive), To: filepath.Join(home, path.Base(archive)), Home: home}); !slices.Contains(copies, c) {
				copies = append(copies, c)
			}
		}
	}
	return copies
}

// editorPlugins puts the plugin of a project file in its first -I, where that file leads an editor.
// A mark beside each copy keeps a later build from taking it for a ready-built plugin.
func (s Sources) editorPlugins() (copies []lang.Copy) {
	for _, p := range s.Plugins {
		if p.Project == nil {
			continue
		}
		at := slices.IndexFunc(p.Project.Options.Includes, workspace.Inside)
		if at < 0 {
			continue
		}
		from, dir := s.pluginOutput(p), p.Project.Options.Includes[at]
		place := func(file, to string) {
			if slices.Contains(p.Sources, to) {
				return
			}
			copies = append(copies, lang.Copy{From: path.Join(from, file), To: to}, lang.Copy{From: path.Join(from, "META"), To: to + resolve.CopyMark})
		}
		for _, file := range append([]string{"META"}, p.Archives...) {
			if place(file, path.Join(dir, p.Name, file)); file != "META" && !p.Project.Dialect.Renamed {
				place(file, path.Join(dir, file))
			}
		}
	}
	return copies
}
