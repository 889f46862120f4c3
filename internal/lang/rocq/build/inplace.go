package build

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/resolve"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/workspace"
)

// Install lays the modules out in user-contrib, as make install does.
func (s Sources) Install() []lang.Copy {
	if !s.needCompiler() {
		return nil
	}
	copies := s.installPlugins()
	root := s.installRoot()
	for _, m := range s.Modules {
		if !isPublic(m) {
			continue
		}
		to, home := filepath.Join(root, qualid.Path(m.Name)), ""
		if strings.Contains(m.Name, ".") {
			home = filepath.Join(root, qualid.First(m.Name))
		}
		copies = append(copies,
			lang.Copy{From: m.Source(), To: to + ".v", Home: home},
			lang.Copy{From: output(m, ".glob"), To: to + ".glob", Home: home},
			lang.Copy{From: output(m, ".vo"), To: to + ".vo", Home: home})
	}
	return copies
}

func (s Sources) installRoot() string {
	return s.WS.Abs(cmp.Or(s.WS.Host.Getenv("COQLIBINSTALL"), s.Installed.UserContrib()))
}

// isPublic tells the modules that make or dune would install: those under a binding, or of a theory with a package.
func isPublic(m *resolve.Module) bool {
	if th := m.Project.Theory; th != nil {
		return th.Public && !th.OnDemand(path.Dir(m.Source()))
	}
	_, bound := m.Project.Options.Place(path.Dir(m.Source()))
	return bound
}

// editorPath is a directory for an editor's COQPATH. Its name is not an identifier, so no module's outputs lie in it.
const editorPath = "rocq-path"

// EditorFiles puts each object beside its source, where the project file's bindings lead an editor.
// Those of a project that another requires also go into editorPath, as if they were installed, and so do dune's.
func (s Sources) EditorFiles() []lang.Copy {
	required, byDune := map[*project.Project]bool{}, s.builtByDune()
	for _, m := range s.Modules {
		for _, dep := range m.Needs {
			required[dep.Project] = required[dep.Project] || dep.Project != m.Project
		}
	}
	copies := s.editorPlugins()
	for _, m := range s.Modules {
		if required[m.Project] || byDune[m.Project] {
			copies = append(copies, lang.Copy{From: output(m, ".vo"), To: plan.Out(editorPath, qualid.Path(m.Name)+".vo")})
		}
		for _, ext := range []string{".vo", ".glob"} {
			if !byDune[m.Project] {
				copies = append(copies, lang.Copy{From: output(m, ext), To: workspace.Stem(m.Source()) + ext})
			}
		}
	}
	return copies
}

// MakeRules gives the rules that coqdep does.
func (s Sources) MakeRules() []lang.MakeRule {
	var rules []lang.MakeRule
	for _, m := range s.Modules {
		base := workspace.Stem(m.Source())
		prerequisites := func(ext string) []string {
			files := slices.DeleteFunc(slices.Concat(m.Sources, m.Inputs), func(file string) bool { return path.Base(file) == resolve.SolverCache })
			for _, dep := range m.Needs {
				files = append(files, workspace.Stem(dep.Source())+ext)
			}
			return files
		}
		rules = append(rules,
			lang.MakeRule{
				Targets:       []string{base + ".vo", base + ".glob", base + ".v.beautified", base + ".required_vo"},
				Prerequisites: prerequisites(".vo"),
			},
			lang.MakeRule{Targets: []string{base + ".vos", base + ".vok", base + ".required_vos"}, Prerequisites: prerequisites(".vos")})
	}
	return rules
}
