package build

import (
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/project"
	"github.com/nyala/nyala/internal/lang/mercury/resolve"
	"github.com/nyala/nyala/internal/step"
)

// interfacesOf returns the suffixes of a unit's interface files.
func interfacesOf(u *resolve.Unit) []string {
	if u.IsParent() {
		return []string{".int0", ".int", ".int2", ".int3"}
	}
	return []string{".int", ".int2", ".int3"}
}

// Install puts programs beside mmc, and libraries into its installation, laid out as by mmc --make libNAME.install.
func (s Sources) Install() []lang.Copy {
	if s.Toolchain.Stdlib == "" {
		s.WS.Diags.Errorf(diag.Pos{}, "no installation of Mercury was found to install into").Hintf("%s", options.InstallHint)
		return nil
	}
	var copies []lang.Copy
	origin, home := map[string]string{}, s.Toolchain.Stdlib
	add := func(from string, dir ...string) {
		to := filepath.Join(append(dir, path.Base(from))...)
		if first, taken := origin[to]; !taken {
			origin[to], copies = from, append(copies, lang.Copy{From: from, To: to, Home: home})
		} else if first != from {
			s.WS.Diags.Errorf(diag.Pos{}, "%s and %s would be installed as one file", first, from).Hintf("rename one, or exclude its directory")
		}
	}
	root := s.Toolchain.Stdlib
	for _, l := range s.Libraries {
		grade := s.askGrade(l)
		if grade == "" {
			continue
		}
		for _, u := range l.Contents {
			// mmc looks in the first place, and mmc --make in the second.
			both := func(suffix string, dir ...string) {
				for _, file := range unitRecord(u, "").Files(suffix) {
					add(file, dir...)
					add(file, append(dir, "Mercury", suffix[1:]+"s")...)
				}
			}
			for _, suffix := range append(interfacesOf(u), ".module_dep", ".mh") {
				both(suffix, root, "ints")
			}
			both(".mih", root, "lib", grade, "inc")
			for _, file := range append(unitRecord(u, "").Files(".mh"), u.HeaderFiles...) {
				add(file, root, "inc")
			}
		}
		archive, init := libraryFiles(l)
		add(archive, root, "lib", grade)
		add(init, root, "modules", grade) // last, as mmc takes it to show that the library is there
	}
	home = ""
	for _, executable := range s.executables() {
		add(executable, filepath.Dir(s.Toolchain.Mmc))
	}
	return copies
}

// askGrade returns the name of the directory for a library's grade, or "".
func (s Sources) askGrade(l *resolve.Library) string {
	if len(l.Contents) == 0 {
		return ""
	}
	// As in a step, mmc must see neither the environment nor a Mercury.options in the directory that we were started in.
	args := append([]string{"--no-options-file"}, l.Contents[0].Dir.Flags.Query("--output-grade-string")...)
	cmd := exec.Command(s.Toolchain.Mmc, args...)
	cmd.Env = []string{"PATH=" + step.SystemPath, "MERCURY_STDLIB_DIR=" + s.Toolchain.Stdlib}
	printed, err := cmd.Output()
	answer := strings.TrimSpace(string(printed))
	if err == nil {
		err = project.CheckGrade(answer)
	}
	if err != nil {
		s.WS.Diags.Errorf(l.Pos, "cannot tell the grade of the library %s: %v", l.Name, err)
		return ""
	}
	return answer
}

// inPlace returns the paths that a unit's outputs have when mmc runs in the source tree.
func inPlace(units []*resolve.Unit, suffixes ...string) []string {
	var paths []string
	for _, u := range units {
		for _, file := range unitRecord(u, "").Files(suffixes...) {
			paths = append(paths, path.Join(u.Dir.Work, path.Base(file)))
		}
	}
	return paths
}

// EditorFiles lists the interface files, which mmc --errorcheck-only looks for in its working directory.
// Of two modules of one name there, neither is given.
func (s Sources) EditorFiles() []lang.Copy {
	var copies []lang.Copy
	count := map[string]int{}
	for _, u := range s.Units {
		places := inPlace([]*resolve.Unit{u}, interfacesOf(u)...)
		for i, file := range unitRecord(u, "").Files(interfacesOf(u)...) {
			copies = append(copies, lang.Copy{From: file, To: places[i]})
			count[places[i]]++
		}
	}
	return slices.DeleteFunc(copies, func(c lang.Copy) bool { return count[c.To] > 1 })
}

// MakeRules states what each stage reads, for a build in place.
func (s Sources) MakeRules() []lang.MakeRule {
	var rules []lang.MakeRule
	for _, u := range s.Units {
		self, source := []*resolve.Unit{u}, []string{u.Path}
		add := func(suffixes []string, needs ...[]string) {
			rules = append(rules, lang.MakeRule{Targets: inPlace(self, suffixes...), Prerequisites: slices.Concat(needs...)})
		}
		all := resolve.SortUnits(graph.Closure(self, func(u *resolve.Unit) []*resolve.Unit { return u.Imports }))
		var private, headers []string
		for m := u.Declared[0].Parent; m != nil; m = m.Parent {
			private = append(private, path.Join(m.Unit.Dir.Work, m.Text+".int0"))
		}
		for _, other := range all {
			headers = append(headers, other.HeaderFiles...)
		}
		add([]string{".int3"}, source)
		if u.IsParent() {
			own := path.Join(u.Dir.Work, u.Name()+".int0")
			rules = append(rules, lang.MakeRule{Targets: []string{own}, Prerequisites: slices.Concat(source, private, inPlace(all, ".int3"))})
			private = append(private, own)
		}
		add([]string{".int", ".int2"}, source, private, inPlace(all, ".int3"))
		add([]string{".c", ".mh"}, source, u.IncludedFiles, u.TableFiles, private, inPlace(append(u.Direct(), u), ".int"), inPlace(all, ".int2"))
		add([]string{".o"}, inPlace(self, ".c"), inPlace(all, ".mh"), lang.Set(headers))
	}
	return rules
}
