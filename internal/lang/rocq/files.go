package rocq

import (
	"path/filepath"
	"slices"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/workspace"
)

// Install lays the modules out in user-contrib, as make install does.
func (s *sources) Install() []lang.Copy {
	if !s.needCompiler() {
		return nil
	}
	var copies []lang.Copy
	for _, m := range s.modules {
		to := filepath.Join(s.installed.userContrib(), logicalPath(m.Name))
		copies = append(copies,
			lang.Copy{From: m.Source(), To: to + ".v"},
			lang.Copy{From: m.output(".glob"), To: to + ".glob"},
			lang.Copy{From: m.output(".vo"), To: to + ".vo"})
	}
	return copies
}

// editorPath is a directory for an editor's COQPATH. Its name is not an identifier, so no module's outputs lie in it.
const editorPath = "rocq-path"

// EditorFiles puts each object beside its source, where the project file's bindings lead an editor.
// Those of a project that another requires also go into editorPath, as if they were installed.
func (s *sources) EditorFiles() []lang.Copy {
	required := map[*project]bool{}
	for _, m := range s.modules {
		for _, dep := range m.deps {
			required[dep.project] = required[dep.project] || dep.project != m.project
		}
	}
	var copies []lang.Copy
	for _, m := range s.modules {
		if required[m.project] {
			copies = append(copies, lang.Copy{From: m.output(".vo"), To: plan.Out(editorPath, logicalPath(m.Name)+".vo")})
		}
		for _, ext := range []string{".vo", ".glob"} {
			copies = append(copies, lang.Copy{From: m.output(ext), To: workspace.Stem(m.Source()) + ext})
		}
	}
	return copies
}

// MakeRules gives the rules that coqdep does.
func (s *sources) MakeRules() []lang.MakeRule {
	var rules []lang.MakeRule
	for _, m := range s.modules {
		base := workspace.Stem(m.Source())
		prerequisites := func(ext string) []string {
			files := slices.Concat(m.Sources, m.Inputs)
			for _, dep := range m.deps {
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
