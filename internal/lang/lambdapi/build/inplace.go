package build

import (
	"path/filepath"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/lambdapi/project"
	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// Install copies each package to its root path under the library root.
// Objects come last, as the checker ignores one that is older than its source.
func (p Sources) Install() []lang.Copy {
	root := p.WS.Abs(p.Library.Dir)
	place := func(path scan.Path, suffix string) string {
		return filepath.Join(root, filepath.FromSlash(string(path))) + suffix
	}
	var sources, objects []lang.Copy
	for _, m := range p.Mounts {
		if m.File != "" && len(m.Modules) > 0 {
			sources = append(sources, lang.Copy{From: m.File, To: place(m.Root.Join(project.PackageFile), ""), Home: place(m.Root, "")})
		}
	}
	for _, m := range p.Modules {
		if m.Mount == p.Library {
			continue
		}
		home := ""
		if m.Mount.Root != "" {
			home = place(m.Mount.Root, "")
		}
		sources = append(sources, lang.Copy{From: m.Source(), To: place(m.Path, filepath.Ext(m.Source())), Home: home})
		if scan.CanRequire(m.Path) {
			objects = append(objects, lang.Copy{From: output(m) + project.ObjectSuffix, To: place(m.Path, project.ObjectSuffix), Home: home})
		}
	}
	return append(sources, objects...)
}

// EditorFiles puts each object beside its source, the only place where the checker looks.
func (p Sources) EditorFiles() []lang.Copy {
	var copies []lang.Copy
	for _, m := range p.Modules {
		if scan.CanRequire(m.Path) && !p.Vendors(m.Source()) {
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
