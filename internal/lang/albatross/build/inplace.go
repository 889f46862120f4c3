package build

import (
	"path"
	"path/filepath"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/albatross/project"
	"github.com/nyala/nyala/internal/lang/albatross/resolve"
	"github.com/nyala/nyala/internal/lang/albatross/scan"
)

// What a bare alba needs: it goes by the stamps beside the sources.

// Install implements lang.Installer. It writes the interfaces into the first search root, the only one that alba
// reads. A stamp must not be older than anything below it, so the stamps come last, in the order of use.
func (p Sources) Install() []lang.Copy {
	if len(p.Library.Roots) == 0 {
		p.WS.Diags.Errorf(diag.Pos{}, "there is no search root to install Albatross packages in").Hintf("set %s", project.LibraryVariable)
		return nil
	}
	var interfaces []*resolve.File
	for _, k := range p.All {
		before := len(interfaces)
		for _, m := range k.Members {
			if m.Iface != nil {
				interfaces = append(interfaces, m.Iface)
			}
		}
		if len(interfaces) > before && !p.installable(k) {
			interfaces = interfaces[:before]
		}
	}
	wanted := make(map[*resolve.File]bool, len(interfaces))
	for _, s := range interfaces {
		wanted[s] = true
	}
	var files, stamps []lang.Copy
	for _, s := range slices.Concat(graph.Components(interfaces, (*resolve.File).Interfaces)...) {
		if wanted[s] {
			dir, file := filepath.Join(p.Library.Roots[0], s.Name.Pkg), path.Base(s.Path)
			files = append(files, lang.Copy{From: s.Path, To: filepath.Join(dir, file), Home: dir})
			stamps = append(stamps, lang.Copy{To: filepath.Clean(project.StampOf(dir, file)), Home: dir})
		}
	}
	return append(files, stamps...)
}

// installable says why if a package is not.
func (p Sources) installable(k *resolve.Package) bool {
	pos := diag.Pos{File: k.Members[0].Source()}
	var d *diag.Diagnostic
	switch {
	case !scan.IsPackageName(k.Name):
		d = p.WS.Diags.Warnf(pos, "the package %q is not installed, as no use block can name it", k.Name)
	case len(p.ByName[k.Name]) > 1:
		d = p.WS.Diags.Errorf(pos, "%d packages would be installed as %s", len(p.ByName[k.Name]), k.Name)
	case p.WS.Abs(k.Dir) == filepath.Join(p.Library.Roots[0], k.Name):
		p.WS.Diags.Warnf(pos, "the package %s is not installed, as its sources lie in the first search root", k.Name).
			Hintf("give the root to install in first, with -I")
		return false
	default:
		return true
	}
	d.Hintf("name it with \"# gazelle:%s NAME\" in %s", project.PackageDirective, k.Dir)
	return false
}

// Toplevel implements lang.Interactive, only to say why there is none.
func (p Sources) Toplevel(m *graph.Module) *lang.Toplevel {
	if m.Package.Language == project.Language {
		p.WS.Diags.Errorf(diag.Pos{File: m.Source()}, "alba has no toplevel, and loads nothing that a build makes").
			Hintf(`to run alba by hand, put the interfaces where it looks: "nyala install -I DIR", then "alba -I DIR compile"`)
	}
	return nil
}

// MakeRules implements lang.MakeWriter. Each file has a rule of its own, as alba renews the two stamps separately.
func (p Sources) MakeRules() []lang.MakeRule {
	stamp := func(s *resolve.File) string { return path.Clean(project.StampOf(path.Dir(s.Path), path.Base(s.Path))) }
	var rules []lang.MakeRule
	for _, m := range p.Modules {
		for _, s := range m.Parts() {
			var stamps []string
			for _, l := range s.Links {
				if l.Used() != nil {
					stamps = append(stamps, stamp(l.To))
				}
			}
			rules = append(rules, lang.MakeRule{Targets: []string{stamp(s)}, Prerequisites: append([]string{s.Path}, lang.Set(stamps)...)})
		}
	}
	return rules
}
