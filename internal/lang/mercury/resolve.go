package mercury

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/scan"
)

// A found is what a name means: a module of the workspace, a label, or with neither an installed module.
type found struct {
	module *module
	label  string
}

func (s *sources) resolveImports(u *unit) {
	if own := u.modules[0]; own.parent != nil {
		s.depend(u, scan.Name{Text: own.parent.Text, Pos: own.Pos}, found{module: own.parent}, true)
	} else if scan.Parent(own.Text) != "" {
		s.resolveOrphan(own)
	}
	for _, m := range u.modules {
		for _, name := range m.Imports {
			to := s.resolve(u, name)
			if s.depend(u, name, to, false); to.module != nil {
				s.checkAccess(m, name, to.module)
			}
		}
		for _, name := range m.Foreign {
			s.depend(u, name, s.resolve(u, name), true)
		}
		s.checkAncestors(m)
	}
}

// resolveOrphan deals with a submodule that no module of the workspace includes.
func (s *sources) resolveOrphan(m *module) {
	parent := scan.Name{Text: scan.Parent(m.Text), Pos: m.Pos}
	to, _ := s.lookup(m.unit, parent)
	switch {
	case to.module != nil:
		s.ws.Diags.Errorf(m.Pos, "%s does not include the submodule %s", parent.Text, m.Text).
			Hintf("add \":- include_module %s.\" to %s", m.Text[len(parent.Text)+1:], to.module.unit.path)
	case to.label == "":
		lang.Unresolved(s.ws, language, m.Pos, "no module %s, the parent of %s", parent.Text, m.Text).
			Hintf("add one that says \":- include_module %s.\"", m.Text[len(parent.Text)+1:])
	}
	s.depend(m.unit, parent, to, true)
}

func (s *sources) depend(u *unit, name scan.Name, to found, implied bool) {
	edge := graph.Import{Name: name.Text, Pos: name.Pos, From: u.path, Label: to.label, Implied: implied}
	if to.module != nil {
		if edge.To, edge.Module = to.module.unit.path, to.module.unit.node; to.module.unit != u {
			u.imports = append(u.imports, to.module.unit)
		}
	} else if u.installed = append(u.installed, name.Text); to.label != "" {
		u.labels = append(u.labels, to.label)
	}
	u.node.Imports = append(u.node.Imports, edge)
}

// resolve finds a name, and reports one that is nowhere.
func (s *sources) resolve(u *unit, name scan.Name) found {
	to, parent := s.lookup(u, name)
	switch {
	case to != found{}:
	case parent != nil:
		fault := lang.Unresolved(s.ws, language, name.Pos, "no module %s under %s", name.Text[len(parent.Text)+1:], parent.Text).
			Hintf("%s must include or nest it", parent.unit.path)
		if near, ok := diag.Nearest(name.Text, maps.Keys(parent.children)); ok {
			fault.Hintf("did you mean %s (%s)?", near, parent.children[near].unit.path)
		}
	case !scan.Standard(name.Text):
		s.checkInstalled(u, name)
	}
	return to
}

// lookup finds a name in the workspace or by directives. Failing that it may return the
// innermost ancestor that the workspace holds, which shows that the name is not an installed one.
func (s *sources) lookup(u *unit, name scan.Name) (to found, ancestor *module) {
	if override, ok := s.overrides.Resolve(u.dir.settings, name.Text); ok {
		return s.follow(override, name), nil
	}
	if parent := scan.Parent(name.Text); parent == "" {
		to.module = s.topModule(u, name)
	} else if above, outer := s.lookup(u, scan.Name{Text: parent, Pos: name.Pos}); above.module == nil {
		ancestor = outer
	} else {
		to.module, ancestor = above.module.children[name.Text], above.module
	}
	if to.module == nil {
		if override, ok := s.overrides.Prefix(u.dir.settings, name.Text); ok {
			to.label = override.Label
		}
	}
	return to, ancestor
}

func (s *sources) follow(override lang.Override, name scan.Name) found {
	u := s.byStem[override.Stem]
	if u == nil {
		return found{label: override.Label}
	}
	i := slices.IndexFunc(u.modules, func(m *module) bool { return m.Text == name.Text })
	if i < 0 {
		s.ws.Diags.Errorf(name.Pos, "a directive resolves %s to %s, which holds %s", name.Text, override.Label, u.name()).
			Hintf("name the target of the file that declares %s", name.Text)
	}
	return found{module: u.modules[max(i, 0)]}
}

// The ranks of candidates for an import. Below far, distance decides.
const (
	ownPackage = iota
	ownDirectory
	importedPackage
	far
	hidden = 1 << 30
)

// topModule finds a module that has no parent.
func (s *sources) topModule(u *unit, name scan.Name) *module {
	if root := u.modules[0].root(); root.Text == name.Text {
		return root
	}
	candidates := s.byName[name.Text]
	standard := scan.Standard(name.Text)
	if len(candidates) == 1 && !standard {
		return candidates[0]
	}
	best := least(candidates, func(m *module) int {
		switch other := m.unit; {
		case standard && !other.shadowsFor(u):
			return -1
		case other.hiddenFrom(u) != nil:
			return hidden + distance(u.dir.path, other.dir.path)
		case other.owner != nil && other.owner == u.owner:
			return ownPackage
		case other.dir == u.dir:
			return ownDirectory
		case u.importsPackageOf(other):
			return importedPackage
		}
		return far + distance(u.dir.path, m.unit.dir.path)
	})
	return s.choose(name.Text, name.Pos, best, "choose one with \"# gazelle:resolve mercury "+name.Text+" //DIR:FILE\"")
}

// shadowsFor reports whether u, which has the name of a standard module, takes its place for an importer.
// Only one of the same project does: another program's list.m is not the standard library.
func (u *unit) shadowsFor(importer *unit) bool {
	return u.hiddenFrom(importer) == nil && (u.dir.work == importer.dir.work ||
		u.owner != nil && u.owner == importer.owner || importer.importsPackageOf(u))
}

// findShadows notes the standard names that mean a module of the workspace, used or not, and tidies the lists of imports.
func (s *sources) findShadows() {
	standard := slices.DeleteFunc(slices.Clone(s.units), func(u *unit) bool { return !scan.Standard(u.name()) })
	for _, d := range s.dirs {
		for _, other := range standard {
			if slices.ContainsFunc(d.units, other.shadowsFor) {
				d.shadows = append(d.shadows, other.name())
			}
		}
		for _, u := range d.units {
			for _, edge := range u.node.Imports {
				if (edge.Module != nil || edge.Label != "") && scan.Standard(edge.Name) {
					d.shadows = append(d.shadows, edge.Name)
				}
			}
		}
		d.shadows = sortStrings(d.shadows)
		for _, u := range d.units {
			u.imports, u.labels = sortUnits(u.imports), sortStrings(u.labels)
			u.installed = sortStrings(slices.DeleteFunc(u.installed, func(name string) bool {
				return scan.Standard(name) && !slices.Contains(d.shadows, name)
			}))
		}
	}
}

// checkInstalled reports a name that no installed library has, if these can be seen.
func (s *sources) checkInstalled(u *unit, name scan.Name) {
	flags := slices.Concat(u.dir.flags, u.flags)
	dirs := flags.Values(options.InterfaceDir, options.BuildDir)
	for _, dir := range append(flags.Values(options.LibraryDir), s.toolchain.installations()...) {
		dirs = append(dirs, filepath.Join(dir, "ints"))
	}
	if slices.ContainsFunc(dirs, func(dir string) bool {
		return s.ws.Exists(s.ws.Locate(u.dir.work, filepath.Join(dir, name.Text+".int")))
	}) {
		return
	}
	var fault *diag.Diagnostic
	switch {
	case s.toolchain.Stdlib != "":
		fault = lang.Unresolved(s.ws, language, name.Pos, "no module %s in the workspace or the installed libraries", name.Text)
	case len(dirs) > 0 || len(flags.Only(options.Library)) > 0 || u.dir.settings.Value(language+"_unresolved") == "ignore":
		return
	default:
		fault = s.ws.Diags.Warnf(name.Pos, "no module %s in the workspace or the standard library; it is taken to be installed", name.Text)
	}
	if s.hints[name.Text] == "" { // a library that is missing is missed by many
		s.hints[name.Text] = s.suggest(name.Text)
	}
	fault.Hintf("%s", s.hints[name.Text])
}

func (s *sources) suggest(name string) string {
	if near, ok := diag.Nearest(name, maps.Keys(s.byName)); ok {
		return fmt.Sprintf("did you mean %s (%s)?", near, s.byName[near][0].unit.path)
	}
	if near, ok := diag.Nearest(name, scan.StandardNames()); ok {
		return fmt.Sprintf("did you mean %s?", near)
	}
	return "add the module, or name its library in LIBRARIES and LIB_DIRS of " + options.FileName
}
