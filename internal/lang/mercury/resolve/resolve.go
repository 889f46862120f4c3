// Package resolve finds what each Mercury import means, and what each program and library holds.
package resolve

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/project"
	"github.com/nyala/nyala/internal/lang/mercury/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// A found is what a name means: a module of the workspace, a label, or with neither an installed module.
type found struct {
	module *module
	label  string
}

func (s *Sources) resolveImports(u *Unit) {
	if own := u.Declared[0]; own.Parent != nil {
		s.depend(u, scan.Name{Text: own.Parent.Text, Pos: own.Pos}, found{module: own.Parent}, true)
	} else if scan.Parent(own.Text) != "" {
		s.resolveOrphan(own)
	}
	for _, m := range u.Declared {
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
func (s *Sources) resolveOrphan(m *module) {
	parent := scan.Name{Text: scan.Parent(m.Text), Pos: m.Pos}
	to, _ := s.lookup(m.Unit, parent)
	switch {
	case to.module != nil:
		s.WS.Diags.Errorf(m.Pos, "%s does not include the submodule %s", parent.Text, m.Text).
			Hintf("add \":- include_module %s.\" to %s", m.Text[len(parent.Text)+1:], to.module.Unit.Path)
	case to.label == "":
		s.imports.Unresolved(m.Pos, "no module %s, the parent of %s", parent.Text, m.Text).
			Hintf("add one that says \":- include_module %s.\"", m.Text[len(parent.Text)+1:])
	}
	s.depend(m.Unit, parent, to, true)
}

func (s *Sources) depend(u *Unit, name scan.Name, to found, implied bool) {
	edge := graph.Import{Name: name.Text, Pos: name.Pos, From: u.Path, Label: to.label, Implied: implied, Standard: scan.Standard(name.Text)}
	if to.module != nil {
		if edge.To, edge.Module = to.module.Unit.Path, to.module.Unit.Node; to.module.Unit != u {
			u.Imports = append(u.Imports, to.module.Unit)
		}
	} else {
		u.Installed = append(u.Installed, name.Text)
	}
	u.Node.Imports = append(u.Node.Imports, edge)
}

// resolve finds a name, and reports one that is nowhere.
func (s *Sources) resolve(u *Unit, name scan.Name) found {
	to, parent := s.lookup(u, name)
	switch {
	case to != found{}:
	case parent != nil:
		fault := s.imports.Unresolved(name.Pos, "no module %s under %s", name.Text[len(parent.Text)+1:], parent.Text).
			Hintf("%s must include or nest it", parent.Unit.Path)
		prefix := parent.Text + "."
		if near, ok := s.imports.Nearest(name.Text[len(prefix):], func(yield func(string) bool) {
			maps.Keys(parent.children)(func(child string) bool { return yield(child[len(prefix):]) })
		}); ok {
			fault.Hintf("did you mean %s (%s)?", prefix+near, parent.children[prefix+near].Unit.Path)
		}
	case !scan.Standard(name.Text):
		s.checkInstalled(u, name)
	}
	return to
}

// lookup finds a name in the workspace or by directives. Failing that it may return the
// innermost ancestor that the workspace holds, which shows that the name is not an installed one.
func (s *Sources) lookup(u *Unit, name scan.Name) (to found, ancestor *module) {
	if override, ok := s.imports.Resolve(u.Dir.Directives, name.Text); ok {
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
		if override, ok := s.imports.Prefix(u.Dir.Directives, name.Text); ok {
			to.label = override.Label
		}
	}
	return to, ancestor
}

func (s *Sources) follow(override lang.Override, name scan.Name) found {
	u := s.byStem[override.Stem]
	if u == nil {
		return found{label: override.Label}
	}
	i := slices.IndexFunc(u.Declared, func(m *module) bool { return m.Text == name.Text })
	if i < 0 && !s.peeking {
		s.WS.Diags.Errorf(name.Pos, "a directive resolves %s to %s, which holds %s", name.Text, override.Label, u.Name()).
			Hintf("name the target of the file that declares %s", name.Text)
	}
	return found{module: u.Declared[max(i, 0)]}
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
func (s *Sources) topModule(u *Unit, name scan.Name) *module {
	if root := u.Declared[0].root(); root.Text == name.Text {
		return root
	}
	candidates := s.byName[name.Text]
	standard := scan.Standard(name.Text)
	if len(candidates) == 1 && !standard {
		return candidates[0]
	}
	best := least(candidates, func(m *module) int {
		switch other := m.Unit; {
		case standard && !other.shadowsFor(u):
			return -1
		case other.hiddenFrom(u) != nil:
			return hidden + distance(u.Dir.Path, other.Dir.Path)
		case other.owner != nil && other.owner == u.owner:
			return ownPackage
		case other.Dir == u.Dir:
			return ownDirectory
		case u.importsPackageOf(other):
			return importedPackage
		}
		return far + distance(u.Dir.Path, m.Unit.Dir.Path)
	})
	return s.choose(name.Text, name.Pos, best, "choose one with \"# gazelle:resolve mercury "+name.Text+" //DIR:FILE\"")
}

// shadowsFor reports whether u, which has the name of a standard module, takes its place for an importer.
// Only one of the same project does: another program's list.m is not the standard library.
func (u *Unit) shadowsFor(importer *Unit) bool {
	return u.hiddenFrom(importer) == nil && (u.Dir.Work == importer.Dir.Work ||
		u.owner != nil && u.owner == importer.owner || importer.importsPackageOf(u))
}

// findShadows notes the standard names that mean a module of the workspace, used or not, and tidies the lists of imports.
func (s *Sources) findShadows() {
	standard := slices.DeleteFunc(slices.Clone(s.Units), func(u *Unit) bool { return !scan.Standard(u.Name()) })
	for _, d := range s.Dirs {
		for _, other := range standard {
			if slices.ContainsFunc(d.Units, other.shadowsFor) {
				d.Shadows = append(d.Shadows, other.Name())
			}
		}
		for _, u := range d.Units {
			for _, edge := range u.Node.Imports {
				if (edge.Module != nil || edge.Label != "") && scan.Standard(edge.Name) {
					d.Shadows = append(d.Shadows, edge.Name)
				}
			}
		}
		d.Shadows = lang.Set(d.Shadows)
		for _, u := range d.Units {
			u.Imports = SortUnits(u.Imports)
			u.Installed = lang.Set(slices.DeleteFunc(u.Installed, func(name string) bool {
				return scan.Standard(name) && !slices.Contains(d.Shadows, name)
			}))
		}
	}
}

// checkInstalled reports a name that no installed library has, if these can be seen.
func (s *Sources) checkInstalled(u *Unit, name scan.Name) {
	flags := slices.Concat(u.Dir.Flags, u.Flags)
	var dirs []string
	for _, dir := range flags.Values(options.InterfaceDir, options.BuildDir) {
		dirs = append(append(dirs, dir), options.Subdirs(dir, ".int")...)
	}
	for _, dir := range append(flags.Values(options.LibraryDir), s.Toolchain.installations()...) {
		dirs = append(dirs, filepath.Join(dir, "ints"))
	}
	if slices.ContainsFunc(dirs, func(dir string) bool {
		return s.WS.Exists(s.WS.Locate(u.Dir.Work, filepath.Join(dir, name.Text+".int")))
	}) {
		return
	}
	var fault *diag.Diagnostic
	switch {
	case s.Toolchain.Stdlib != "":
		fault = s.imports.Unresolved(name.Pos, "no module %s in the workspace or the installed libraries", name.Text)
	case len(dirs) > 0 || len(flags.Only(options.Library)) > 0 || u.Dir.Directives.Value(project.Language+"_unresolved") == "ignore":
		return
	default:
		fault = s.WS.Diags.Warnf(name.Pos, "no module %s in the workspace or the standard library; it is taken to be installed", name.Text)
	}
	key := [2]string{u.Dir.Work, name.Text}
	if s.hints[key].Hint == "" { // a library that is missing is missed by many
		s.hints[key] = s.explain(u.Dir.Work, name.Text)
	}
	s.imports.Blame(fault, u.Dir.Work, s.hints[key])
}

// explain returns the cause of a name that is nowhere, and its remedy.
func (s *Sources) explain(dir, name string) lang.Cause {
	if file := workspace.Join(dir, name+".m"); s.WS.Exists(file) && s.WS.LeftOut(project.Language, file) != "" {
		return lang.Cause{Hint: s.WS.LeftOut(project.Language, file)}
	}
	if maker := s.imports.Maker(dir, name+".m"); maker != "" {
		return lang.Cause{Hint: orGenerate(maker)}
	}
	top, _, _ := strings.Cut(name, ".")
	c := lang.Cause{Hint: s.absent(top), Unknown: true}
	if top != name {
		return c
	}
	if near, ok := s.imports.Nearest(name, maps.Keys(s.byName)); ok {
		c.Meant = s.byName[near][0].Unit.Path
		c.Guess = fmt.Sprintf("did you mean %s (%s)?", near, c.Meant)
	} else if near, ok := s.imports.Nearest(name, scan.StandardNames()); ok {
		c.Guess = fmt.Sprintf("did you mean %s?", near)
	}
	return c
}

func (s *Sources) absent(top string) string {
	return cmp.Or(
		s.imports.Sibling(top, []string{top + ".m", "src/" + top + ".m"}, scan.LooksLikeMercury),
		s.imports.Absent(top, fmt.Sprintf("add the module %s, or name its library in LIBRARIES and LIB_DIRS of %s", top, options.FileName)))
}
