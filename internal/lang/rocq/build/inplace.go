package build

import (
	"path"
	"path/filepath"
	"slices"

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
	for _, m := range s.Modules {
		to := filepath.Join(s.Installed.UserContrib(), qualid.Path(m.Name))
		copies = append(copies,
			lang.Copy{From: m.Source(), To: to + ".v"},
			lang.Copy{From: output(m, ".glob"), To: to + ".glob"},
			lang.Copy{From: output(m, ".vo"), To: to + ".vo"})
	}
	return copies
}

// editorPath is a directory for an editor's COQPATH. Its name is not an identifier, so no module's outputs lie in it.
const editorPath = "rocq-path"

// EditorFiles puts each object beside its source, where the project file's bindings lead an editor.
// Those of a project that another requires also go into editorPath, as if they were installed.
func (s Sources) EditorFiles() []lang.Copy {
	required := map[*project.Project]bool{}
	for _, m := range s.Modules {
		for _, dep := range m.Needs {
			required[dep.Project] = required[dep.Project] || dep.Project != m.Project
		}
	}
	copies := s.editorPlugins()
	for _, m := range s.Modules {
		if required[m.Project] {
			copies = append(copies, lang.Copy{From: output(m, ".vo"), To: plan.Out(editorPath, qualid.Path(m.Name)+".vo")})
		}
		for _, ext := range []string{".vo", ".glob"} {
			copies = append(copies, lang.Copy{From: output(m, ext), To: workspace.Stem(m.Source()) + ext})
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
