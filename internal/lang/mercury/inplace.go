package mercury

import (
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/mercury/run"
	"github.com/nyala/nyala/internal/step"
)

// interfaces returns the suffixes of a unit's interface files.
func (u *unit) interfaces() []string {
	if u.isParent() {
		return []string{".int0", ".int", ".int2", ".int3"}
	}
	return []string{".int", ".int2", ".int3"}
}

// Install puts programs beside mmc, and libraries into its installation, laid out as by mmc --make libNAME.install.
func (s *sources) Install() []lang.Copy {
	if s.toolchain.Stdlib == "" {
		s.ws.Diags.Errorf(diag.Pos{}, "no installation of Mercury was found to install into").Hintf("%s", run.InstallHint)
		return nil
	}
	var copies []lang.Copy
	origin := map[string]string{}
	add := func(from string, dir ...string) {
		to := filepath.Join(append(dir, path.Base(from))...)
		if first, taken := origin[to]; !taken {
			origin[to], copies = from, append(copies, lang.Copy{From: from, To: to})
		} else if first != from {
			s.ws.Diags.Errorf(diag.Pos{}, "%s and %s would be installed as one file", first, from).Hintf("rename one, or exclude its directory")
		}
	}
	root := s.toolchain.Stdlib
	for _, l := range s.libraries {
		grade := s.askGrade(l)
		if grade == "" {
			continue
		}
		for _, u := range l.contents {
			// mmc looks in the first place, and mmc --make in the second.
			both := func(suffix string, dir ...string) {
				for _, file := range u.record("").Files(suffix) {
					add(file, dir...)
					add(file, append(dir, "Mercury", suffix[1:]+"s")...)
				}
			}
			for _, suffix := range append(u.interfaces(), ".module_dep", ".mh") {
				both(suffix, root, "ints")
			}
			both(".mih", root, "lib", grade, "inc")
			for _, file := range append(u.record("").Files(".mh"), u.headers...) {
				add(file, root, "inc")
			}
		}
		archive, init := l.outputs()
		add(archive, root, "lib", grade)
		add(init, root, "modules", grade) // last, as mmc takes it to show that the library is there
	}
	for _, executable := range s.executables() {
		add(executable, filepath.Dir(s.toolchain.Mmc))
	}
	return copies
}

// askGrade returns the name of the directory for a library's grade, or "".
func (s *sources) askGrade(l *library) string {
	if len(l.contents) == 0 {
		return ""
	}
	// As in a step, mmc must see neither the environment nor a Mercury.options in the directory that we were started in.
	args := append([]string{"--no-options-file"}, run.Query(l.contents[0].dir.flags, "--output-grade-string")...)
	cmd := exec.Command(s.toolchain.Mmc, args...)
	cmd.Env = []string{"PATH=" + step.SystemPath, "MERCURY_STDLIB_DIR=" + s.toolchain.Stdlib}
	printed, err := cmd.Output()
	answer := strings.TrimSpace(string(printed))
	if err == nil {
		err = checkGrade(answer)
	}
	if err != nil {
		s.ws.Diags.Errorf(l.pos, "cannot tell the grade of the library %s: %v", l.name, err)
		return ""
	}
	return answer
}

// inPlace returns the paths that a unit's outputs have when mmc runs in the source tree.
func inPlace(units []*unit, suffixes ...string) []string {
	var paths []string
	for _, u := range units {
		for _, file := range u.record("").Files(suffixes...) {
			paths = append(paths, path.Join(u.dir.work, path.Base(file)))
		}
	}
	return paths
}

// EditorFiles lists the interface files, which mmc --errorcheck-only looks for in its working directory.
// Of two modules of one name there, neither is given.
func (s *sources) EditorFiles() []lang.Copy {
	var copies []lang.Copy
	count := map[string]int{}
	for _, u := range s.units {
		places := inPlace([]*unit{u}, u.interfaces()...)
		for i, file := range u.record("").Files(u.interfaces()...) {
			copies = append(copies, lang.Copy{From: file, To: places[i]})
			count[places[i]]++
		}
	}
	return slices.DeleteFunc(copies, func(c lang.Copy) bool { return count[c.To] > 1 })
}

// MakeRules states what each stage reads, for a build in place.
func (s *sources) MakeRules() []lang.MakeRule {
	var rules []lang.MakeRule
	for _, u := range s.units {
		self, source := []*unit{u}, []string{u.path}
		add := func(suffixes []string, needs ...[]string) {
			rules = append(rules, lang.MakeRule{Targets: inPlace(self, suffixes...), Prerequisites: slices.Concat(needs...)})
		}
		all := sortUnits(graph.Closure(self, func(u *unit) []*unit { return u.imports }))
		var private, headers []string
		for m := u.modules[0].parent; m != nil; m = m.parent {
			private = append(private, path.Join(m.unit.dir.work, m.Text+".int0"))
		}
		for _, other := range all {
			headers = append(headers, other.headers...)
		}
		add([]string{".int3"}, source)
		if u.isParent() {
			own := path.Join(u.dir.work, u.name()+".int0")
			rules = append(rules, lang.MakeRule{Targets: []string{own}, Prerequisites: slices.Concat(source, private, inPlace(all, ".int3"))})
			private = append(private, own)
		}
		add([]string{".int", ".int2"}, source, private, inPlace(all, ".int3"))
		add([]string{".c", ".mh"}, source, u.included, u.factTables, private, inPlace(append(u.direct(), u), ".int"), inPlace(all, ".int2"))
		add([]string{".o"}, inPlace(self, ".c"), inPlace(all, ".mh"), sortStrings(headers))
	}
	return rules
}
