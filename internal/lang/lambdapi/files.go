package lambdapi

import (
	"path/filepath"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/workspace"
)

// Install copies each package to its root path under the library root.
// Objects come last, as the checker ignores one that is older than its source.
func (p *project) Install() []lang.Copy {
	root := p.ws.Abs(p.library.Dir)
	place := func(path modPath, suffix string) string {
		return filepath.Join(root, filepath.FromSlash(string(path))) + suffix
	}
	var sources, objects []lang.Copy
	for _, m := range p.mounts {
		if m.File != "" && len(m.Modules) > 0 {
			sources = append(sources, lang.Copy{From: m.File, To: place(m.root.join(packageFile), "")})
		}
	}
	for _, m := range p.modules {
		if m.mount == p.library {
			continue
		}
		sources = append(sources, lang.Copy{From: m.Source(), To: place(m.path, filepath.Ext(m.Source()))})
		if canRequire(m.path) {
			objects = append(objects, lang.Copy{From: m.output() + objectSuffix, To: place(m.path, objectSuffix)})
		}
	}
	return append(sources, objects...)
}

// EditorFiles puts each object beside its source, the only place where the checker looks.
func (p *project) EditorFiles() []lang.Copy {
	var copies []lang.Copy
	for _, m := range p.modules {
		if canRequire(m.path) && !p.vendors(m.Source()) {
			copies = append(copies, lang.Copy{From: m.output() + objectSuffix, To: workspace.Stem(m.Source()) + objectSuffix})
		}
	}
	return copies
}

// MakeRules makes each object depend on its source, its package file and the objects of what it requires.
func (p *project) MakeRules() []lang.MakeRule {
	var rules []lang.MakeRule
	for _, m := range p.modules {
		rule := lang.MakeRule{Targets: []string{workspace.Stem(m.Source()) + objectSuffix}, Prerequisites: []string{m.Source()}}
		if m.mount.File != "" {
			rule.Prerequisites = append(rule.Prerequisites, m.mount.File)
		}
		for _, dep := range m.Deps() {
			rule.Prerequisites = append(rule.Prerequisites, workspace.Stem(dep.Source())+objectSuffix)
		}
		rules = append(rules, rule)
	}
	return rules
}
