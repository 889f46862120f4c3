package build

import (
	"regexp"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/project"
	"github.com/nyala/nyala/internal/lang/mercury/resolve"
	"github.com/nyala/nyala/internal/workspace"
)

// checkFlags reports what a staged C build cannot honour. It is for builds alone: the graph needs no flags.
func (s Sources) checkFlags() {
	for _, d := range s.Dirs {
		if !project.IsCGrade(d.Flags.Last(options.Grade)) {
			s.refuseGrade(d)
		}
		s.checkHeeded(d, d.Flags)
		for _, u := range d.Units {
			s.checkHeeded(d, u.Flags)
		}
		for _, dir := range lang.Set([]string{d.Path, d.Work}) {
			s.checkMmake(d, dir)
		}
	}
	s.CheckReach()
	for _, u := range s.Units {
		for _, dep := range u.Imports {
			if dep.Dir == u.Dir {
				continue
			}
			if own, other := u.Dir.Flags.Last(options.Grade), dep.Dir.Flags.Last(options.Grade); own != other && !sameGrade(own, other) {
				s.WS.Diags.Warnf(u.Dir.Pos(), "modules in %s import those of %s, which has %s", describeGrade(own), dep.Dir.Path, describeGrade(other)).
					Hintf("a program links only if all of it has one grade: set \"# gazelle:mercury_grade\" above both")
			}
		}
	}
}

func (s Sources) refuseGrade(d *resolve.Directory) {
	s.WS.Diags.Errorf(d.Pos(), "only the grades that compile to C can be built").Hintf("set one: \"# gazelle:mercury_grade hlc.gc\"")
}

func (s Sources) checkHeeded(d *resolve.Directory, flags options.Flags) {
	if flags.Has("--java", "--csharp") {
		s.refuseGrade(d)
	}
	const remove = "remove the flag to silence this"
	if flags.Transitive() {
		s.WS.Diags.Warnf(d.Pos(), "transitive optimization is taken to mean --intermodule-optimization").Hintf("no stage makes .trans_opt files; " + remove)
	}
	var unheeded []string
	for _, flag := range flags.Only(options.Unheeded) {
		unheeded = append(unheeded, flag.Name+" "+flag.Value)
	}
	for _, name := range []string{"intermodule-analysis", "compile-to-shared-lib", "use-opt-files", "use-trans-opt-files"} {
		if flags.On(false, name) {
			unheeded = append(unheeded, "--"+name)
		}
	}
	for _, flag := range unheeded {
		s.WS.Diags.Warnf(d.Pos(), "the flag %s has no effect", flag).Hintf("Nyala runs the stages itself, and not mmc --make; " + remove)
	}
	for _, word := range flags.Values(options.CFlags, options.GCCFlags, options.ClangFlags, options.LinkFlags, options.SharedLinkFlags) {
		if strings.Contains(word, "`") || strings.Contains(word, "$(") {
			s.WS.Diags.Warnf(d.Pos(), "the flag %s is passed on as it is, as no shell reads it", word).Hintf("write what the command prints")
			break
		}
	}
}

var assignment = regexp.MustCompile(`^ *(?:(?:export|override) +)?([A-Z][\w.-]*)[ \t]*[+:?]?=[ \t]*[^ \t#]`)

// checkMmake names the variables of mmake's files that hold flags, and that the options file does not set.
func (s Sources) checkMmake(d *resolve.Directory, dir string) {
	for _, name := range []string{"Mmakefile", "Mmake", "Mmake.params"} {
		if at := s.WS.Dir(dir); at == nil || !slices.Contains(at.Files, name) {
			continue
		}
		first := diag.Pos{File: workspace.Join(dir, name)}
		var unread []string
		for i, line := range workspace.Lines(s.WS.Peek(first.File, workspace.MaxPackageFileSize)) {
			if match := assignment.FindStringSubmatch(line); match != nil && options.HoldsFlags(match[1]) && !d.Variables.Sets(match[1]) {
				if unread = append(unread, match[1]); len(unread) == 1 {
					first.Line = i + 1
				}
			}
		}
		if unread = lang.Set(unread); len(unread) > 0 {
			s.WS.Diags.Warnf(first, "flags for mmake are not read: %s", strings.Join(unread[:min(len(unread), 20)], ", ")).
				Hintf("set each in %s, if only to nothing; there a grade goes in GRADEFLAGS, and flags for the scripts in CFLAGS and LDFLAGS", workspace.Join(d.Work, options.FileName))
		}
	}
}

// sameGrade compares grades, whose parts may come in any order.
func sameGrade(a, b string) bool {
	return slices.Equal(lang.Set(strings.Split(a, ".")), lang.Set(strings.Split(b, ".")))
}

func describeGrade(grade string) string {
	if grade == "" {
		return "the default grade"
	}
	return "the grade " + grade
}
