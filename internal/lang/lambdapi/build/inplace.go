package build

import (
	"path"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/lambdapi/project"
	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// EditorFiles puts each object beside its source, the only place where the checker looks.
// A module with two paths gets none, as an object serves only one.
func (p Sources) EditorFiles() []lang.Copy {
	var copies []lang.Copy
	for _, m := range p.Modules {
		if scan.CanRequire(m.Path) && !p.Vendors(path.Dir(m.Source())) && len(m.Aliases) == 0 {
			copies = append(copies, lang.Copy{From: output(m) + project.ObjectSuffix, To: workspace.Stem(m.Source()) + project.ObjectSuffix})
		}
	}
	return copies
}

// MakeRules makes each object depend on its source, its package file and the objects of what it requires.
func (p Sources) MakeRules() []lang.MakeRule {
	var rules []lang.MakeRule
	for _, m := range p.Modules {
		rule := lang.MakeRule{Targets: []string{workspace.Stem(m.Source()) + project.ObjectSuffix}, Prerequisites: []string{m.Source()}}
		if m.Mount.File != "" {
			rule.Prerequisites = append(rule.Prerequisites, m.Mount.File)
		}
		for _, dep := range m.Deps() {
			rule.Prerequisites = append(rule.Prerequisites, workspace.Stem(dep.Source())+project.ObjectSuffix)
		}
		rules = append(rules, rule)
	}
	return rules
}
