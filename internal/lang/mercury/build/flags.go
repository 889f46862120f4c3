package build

import (
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/project"
)

// checkFlags reports what a staged C build cannot honour. It is for builds alone: the graph needs no flags.
func (s Sources) checkFlags() {
	for _, d := range s.Dirs {
		flags := slices.Clone(d.Flags)
		for _, u := range d.Units {
			flags = append(flags, u.Flags...)
		}
		if !project.IsCGrade(d.Flags.Last(options.Grade)) || flags.Has("--java", "--csharp") {
			s.WS.Diags.Errorf(d.Pos(), "only the grades that compile to C can be built").Hintf("set one: \"# gazelle:mercury_grade hlc.gc\"")
		}
		if flags.Has("--intermodule-optimization", "--intermodule-optimisation", "--intermod-opt", "--trans-intermod-opt",
			"--transitive-intermodule-optimization", "--transitive-intermodule-optimisation", "--intermodule-analysis") {
			s.WS.Diags.Warnf(d.Pos(), "optimization across modules is turned off").Hintf("no stage makes .opt files; remove the flag to silence this")
		}
		for _, word := range flags.Values(options.CFlags, options.LinkFlags) {
			if strings.Contains(word, "`") || strings.Contains(word, "$(") {
				s.WS.Diags.Warnf(d.Pos(), "the flag %s is passed on as it is, as no shell reads it", word).Hintf("write what the command prints")
				break
			}
		}
	}
	for _, u := range s.Units {
		for _, dep := range u.Imports {
			if own, other := u.Dir.Flags.Last(options.Grade), dep.Dir.Flags.Last(options.Grade); own != other && !sameGrade(own, other) {
				s.WS.Diags.Warnf(u.Dir.Pos(), "modules in %s import those of %s, which has %s", describeGrade(own), dep.Dir.Path, describeGrade(other)).
					Hintf("a program links only if all of it has one grade: set \"# gazelle:mercury_grade\" above both")
			}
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
