package albatross

import (
	"path"
	"path/filepath"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
)

// What a bare alba needs: it goes by the stamps beside the sources.

// Install implements lang.Installer. It writes the interfaces into the first search root, the only one that alba
// reads. A stamp must not be older than anything below it, so the stamps come last, in the order of use.
func (p *project) Install() []lang.Copy {
	if len(p.library.roots) == 0 {
		p.ws.Diags.Errorf(diag.Pos{}, "there is no search root to install Albatross packages in").Hintf("set %s", libraryVariable)
		return nil
	}
	var interfaces []*source
	for _, k := range p.packages {
		before := len(interfaces)
		for _, m := range k.modules {
			if m.iface != nil {
				interfaces = append(interfaces, m.iface)
			}
		}
		if len(interfaces) > before && !p.installable(k) {
			interfaces = interfaces[:before]
		}
	}
	wanted := make(map[*source]bool, len(interfaces))
	for _, s := range interfaces {
		wanted[s] = true
	}
	var files, stamps []lang.Copy
	for _, s := range slices.Concat(graph.Components(interfaces, (*source).interfaces)...) {
		if wanted[s] {
			dir, file := filepath.Join(p.library.roots[0], s.name.pkg), path.Base(s.path)
			files = append(files, lang.Copy{From: s.path, To: filepath.Join(dir, file)})
			stamps = append(stamps, lang.Copy{To: filepath.Clean(stampOf(dir, file))})
		}
	}
	return append(files, stamps...)
}

// installable says why if a package is not.
func (p *project) installable(k *pkg) bool {
	pos := diag.Pos{File: k.modules[0].Source()}
	var d *diag.Diagnostic
	switch {
	case !isPackageName(k.Name):
		d = p.ws.Diags.Warnf(pos, "the package %q is not installed, as no use block can name it", k.Name)
	case len(p.byName[k.Name]) > 1:
		d = p.ws.Diags.Errorf(pos, "%d packages would be installed as %s", len(p.byName[k.Name]), k.Name)
	case p.ws.Abs(k.Dir) == filepath.Join(p.library.roots[0], k.Name):
		p.ws.Diags.Warnf(pos, "the package %s is not installed, as its sources lie in the first search root", k.Name).
			Hintf("give the root to install in first, with -I")
		return false
	default:
		return true
	}
	d.Hintf("name it with \"# gazelle:%s NAME\" in %s", packageDirective, k.Dir)
	return false
}

// MakeRules implements lang.MakeWriter. Each file has a rule of its own, as alba renews the two stamps separately.
func (p *project) MakeRules() []lang.MakeRule {
	stamp := func(s *source) string { return path.Clean(stampOf(path.Dir(s.path), path.Base(s.path))) }
	var rules []lang.MakeRule
	for _, m := range p.modules {
		for _, s := range m.files() {
			var stamps []string
			for _, l := range s.links {
				if l.used() != nil {
					stamps = append(stamps, stamp(l.to))
				}
			}
			slices.Sort(stamps)
			rules = append(rules, lang.MakeRule{Targets: []string{stamp(s)}, Prerequisites: append([]string{s.path}, slices.Compact(stamps)...)})
		}
	}
	return rules
}
