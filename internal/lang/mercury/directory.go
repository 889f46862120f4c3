package mercury

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/workspace"
)

// A directory holds what the sources in it share.
type directory struct {
	path     string
	settings *workspace.Settings
	units    []*unit

	optionsFile string // the nearest upwards, if any
	work        string // mmc's working directory: that of optionsFile, or else path
	variables   *options.Variables
	flags       options.Flags
	libraries   []*library // of the workspace, named by flags
	shadows     []string   // as in run.Options
}

// pos is where the directory's flags are set.
func (d *directory) pos() diag.Pos {
	if directive, ok := d.settings.Get(language + "_flags"); ok && d.optionsFile == "" {
		return directive.Pos
	}
	return diag.Pos{File: cmp.Or(d.optionsFile, d.path)}
}

func (s *sources) directory(dir string) *directory {
	if d := s.byDir[dir]; d != nil {
		return d
	}
	d := &directory{path: dir, work: dir, settings: s.ws.Settings(dir)}
	s.byDir[dir], s.dirs = d, append(s.dirs, d)
	for up := dir; d.optionsFile == ""; up = path.Dir(up) {
		if at := s.ws.Dir(up); at != nil && slices.Contains(at.Files, options.FileName) {
			d.optionsFile, d.work = workspace.Join(up, options.FileName), up
			if s.variables[up] == nil {
				s.variables[up] = options.Read(s.ws, d.optionsFile)
			}
			d.variables = s.variables[up]
		} else if up == "." {
			break
		}
	}
	var grade []string
	if value := d.settings.Value(language + "_grade"); value != "" {
		grade = []string{"--grade", value}
	}
	d.flags = s.expand(d, options.Parse(d.variables.Flags(), lang.Flags(d.settings, language), grade))
	return d
}

// expand replaces each --flags FILE by the words of the file, which may not name another.
func (s *sources) expand(d *directory, flags options.Flags) options.Flags {
	var all options.Flags
	for _, flag := range flags {
		if flag.Role != options.FlagsFile {
			all = append(all, flag)
			continue
		}
		file := s.ws.Locate(d.work, flag.Value)
		data, _ := s.ws.ReadPackageFile(file)
		inner := options.Parse(strings.Fields(strings.TrimPrefix(string(data), diag.BOM)))
		if len(inner.Only(options.FlagsFile)) > 0 {
			s.ws.Diags.Errorf(diag.Pos{File: file}, "a flags file names another").Hintf("name both in %s", options.FileName)
		}
		all = append(all, inner...)
	}
	return all
}

// checkFlags reports what a staged C build cannot honour. It is for builds alone: the graph needs no flags.
func (s *sources) checkFlags() {
	for _, d := range s.dirs {
		flags := slices.Clone(d.flags)
		for _, u := range d.units {
			flags = append(flags, u.flags...)
		}
		if !isCGrade(d.flags.Last(options.Grade)) || flags.Has("--java", "--csharp") {
			s.ws.Diags.Errorf(d.pos(), "only the grades that compile to C can be built").Hintf("set one: \"# gazelle:mercury_grade hlc.gc\"")
		}
		if flags.Has("--intermodule-optimization", "--intermodule-optimisation", "--intermod-opt", "--trans-intermod-opt",
			"--transitive-intermodule-optimization", "--transitive-intermodule-optimisation", "--intermodule-analysis") {
			s.ws.Diags.Warnf(d.pos(), "optimization across modules is turned off").Hintf("no stage makes .opt files; remove the flag to silence this")
		}
		for _, word := range flags.Values(options.CFlags, options.LinkFlags) {
			if strings.Contains(word, "`") || strings.Contains(word, "$(") {
				s.ws.Diags.Warnf(d.pos(), "the flag %s is passed on as it is, as no shell reads it", word).Hintf("write what the command prints")
				break
			}
		}
	}
	for _, u := range s.units {
		for _, dep := range u.imports {
			if own, other := u.dir.flags.Last(options.Grade), dep.dir.flags.Last(options.Grade); own != other && !sameGrade(own, other) {
				s.ws.Diags.Warnf(u.dir.pos(), "modules in %s import those of %s, which has %s", describeGrade(own), dep.dir.path, describeGrade(other)).
					Hintf("a program links only if all of it has one grade: set \"# gazelle:mercury_grade\" above both")
			}
		}
	}
}

// sameGrade compares grades, whose parts may come in any order.
func sameGrade(a, b string) bool {
	return slices.Equal(sortStrings(strings.Split(a, ".")), sortStrings(strings.Split(b, ".")))
}

func describeGrade(grade string) string {
	if grade == "" {
		return "the default grade"
	}
	return "the grade " + grade
}
