package resolve

import (
	"bytes"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/project"
	"github.com/nyala/nyala/internal/lang/mercury/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// A claim is what mmc --make would compile when it runs beside one options file, after mmc -f has shown it the sources.
type claim struct {
	*project.Settings
	goals []*Unit // of MAIN_TARGET
	units []*Unit
}

// spreadOptions lets an options file reach the modules that its own lead to. A source is compiled once,
// so a directory takes such a file only if it has none, is no library, and all that reach it agree.
func (s *Sources) spreadOptions() {
	if s.claims = s.findClaims(); len(s.claims) < 2 {
		s.claims = nil
		return
	}
	libraries := map[*Directory][]*Library{}
	for _, l := range s.Libraries {
		for _, u := range l.Members {
			if !slices.Contains(libraries[u.Dir], l) {
				libraries[u.Dir] = append(libraries[u.Dir], l)
			}
		}
	}
	s.apart = func(c *claim, d *Directory) bool {
		return d.OptionsFile != c.OptionsFile && slices.ContainsFunc(libraries[d], func(l *Library) bool {
			return l.Declared != nil || !slices.Contains(c.goals, l.Members[0])
		})
	}
	if !s.mayAdopt() {
		return
	}
	claimants := s.followClaims()
	for _, d := range s.Dirs {
		all := claimants[d]
		if d.OptionsFile == "" && len(all) > 0 && all[0].OptionsFile != "" &&
			!slices.ContainsFunc(all[1:], func(other *claim) bool { return !s.agree(all[0], other, d) }) {
			s.adopt(d, all[0])
		}
	}
}

// mayAdopt reports whether some directory began with no options file. If none did, only CheckReach needs the claims followed.
func (s *Sources) mayAdopt() bool {
	return len(s.claims) > 0 && s.claims[len(s.claims)-1].OptionsFile == ""
}

// followClaims adds to each claim the units that it leads to, and returns the claims on each directory.
func (s *Sources) followClaims() map[*Directory][]*claim {
	claimants, uses := map[*Directory][]*claim{}, map[*Unit][]*Unit{}
	for _, c := range s.claims {
		c.units = graph.Closure(append(c.units, c.goals...), func(u *Unit) []*Unit {
			if s.apart(c, u.Dir) {
				return nil
			}
			if !slices.Contains(claimants[u.Dir], c) {
				claimants[u.Dir] = append(claimants[u.Dir], c)
			}
			if uses[u] == nil {
				uses[u] = s.peekImports(u)
			}
			return uses[u]
		})
	}
	return claimants
}

// findClaims gives one claim for each options file, and a last one for the programs that have none.
func (s *Sources) findClaims() (claims []*claim) {
	byFile, goals := map[string]*claim{}, map[*Unit]bool{}
	for _, d := range s.Dirs {
		if d.OptionsFile == "" {
			continue
		}
		if byFile[d.OptionsFile] == nil {
			byFile[d.OptionsFile] = &claim{Settings: d.Settings}
		}
		byFile[d.OptionsFile].units = append(byFile[d.OptionsFile].units, d.Units...)
	}
	for _, dir := range s.WS.Dirs {
		if !slices.Contains(dir.Files, options.FileName) {
			continue
		}
		file := workspace.Join(dir.Path, options.FileName)
		c := byFile[file]
		if c == nil {
			// With no source below it and no goal, it is there to be included.
			if !bytes.Contains(s.WS.Peek(file, workspace.MaxPackageFileSize), []byte(goalVariable)) {
				continue
			}
			c = &claim{Settings: s.reader.Read(dir.Path)}
		}
		for _, goal := range c.Variables.Words(goalVariable) {
			name := strings.TrimSuffix(goal, ".install")
			if s.byName[name] == nil {
				name = strings.TrimPrefix(name, "lib")
			}
			if found := nearest(s.byName[name], c.Work); len(found) == 1 {
				c.goals, goals[found[0].Unit] = append(c.goals, found[0].Unit), true
			}
		}
		claims = append(claims, c)
	}
	plain := &claim{Settings: &project.Settings{Work: "."}}
	for _, u := range s.Units {
		if u.Main != nil && u.Dir.OptionsFile == "" && !goals[u] {
			plain.units = append(plain.units, u)
		}
	}
	if slices.ContainsFunc(s.Dirs, func(d *Directory) bool { return d.OptionsFile == "" }) {
		claims = append(claims, plain)
	}
	return claims
}

// peekImports returns the units that one leads to, and reports nothing: its flags are not settled yet.
func (s *Sources) peekImports(u *Unit) []*Unit {
	s.peeking = true
	defer func() { s.peeking = false }()
	units := append([]*Unit{u}, u.children...)
	for _, m := range u.Declared {
		for _, name := range slices.Concat(m.Imports, m.Foreign, []scan.Name{{Text: scan.Parent(m.Text)}}) {
			if to, _ := s.lookup(u, name); to.module != nil {
				units = append(units, to.module.Unit)
			}
		}
	}
	return units
}

// rebase turns flags whose paths start in one directory into those for another.
func (s *Sources) rebase(flags options.Flags, from, to string) options.Flags {
	return flags.Move(func(role options.Role, name string) string {
		if file := path.Join(from, name); role != options.LinkWord || s.WS.Exists(file) {
			return workspace.Rel(to, file)
		}
		return name
	})
}

// codeFlags returns those of some words of an options file that shape code, in a form that can be compared with another's.
func (s *Sources) codeFlags(d *project.Settings, words []string) options.Flags {
	return s.rebase(s.reader.Expand(d, options.Parse(words)).ForCode(), d.Work, ".")
}

func (s *Sources) agree(a, b *claim, d *Directory) bool {
	return slices.Equal(s.codeFlags(a.Settings, a.Variables.Flags()), s.codeFlags(b.Settings, b.Variables.Flags())) &&
		!slices.ContainsFunc(d.Units, func(u *Unit) bool {
			return !slices.Equal(s.codeFlags(a.Settings, a.Variables.ModuleFlags(u.Name())), s.codeFlags(b.Settings, b.Variables.ModuleFlags(u.Name())))
		})
}

// adopt gives a directory the options of a claim. What those link stays with the claim's own programs.
func (s *Sources) adopt(d *Directory, c *claim) {
	own := d.Flags
	d.Settings = s.reader.ReadWith(d.Path, c.OptionsFile)
	for _, u := range d.Units {
		s.setOptions(u)
	}
	s.takeAllLibraries(d)
	if !slices.ContainsFunc(c.goals, func(u *Unit) bool { return u.Dir == d }) {
		d.Flags = append(d.Flags.Without(options.Linking...), s.rebase(own.Only(options.Linking...), d.Path, d.Work)...)
	}
}

// CheckReach names the flags that mmc --make would give to a module, and that it does not get.
func (s *Sources) CheckReach() {
	if !s.mayAdopt() {
		s.followClaims()
	}
	for _, c := range s.claims {
		seen := map[*Directory]bool{}
		for _, u := range c.units {
			if u.Dir.OptionsFile == c.OptionsFile || c.OptionsFile == "" {
				continue
			}
			has := s.rebase(slices.Concat(u.Dir.Flags, u.Flags), u.Dir.Work, ".")
			// Only a goal is linked with the claim's flags. Libraries of the workspace have been taken out of its own.
			aside := append([]options.Role{options.Grade}, options.Linking...)
			if slices.Contains(c.goals, u) {
				aside = []options.Role{options.Grade, options.Library, options.InitFile}
			}
			lacks := func(words []string) options.Flags {
				wanted := s.rebase(s.reader.Expand(c.Settings, options.Parse(words)).ForSteps().Without(aside...), c.Work, ".")
				return slices.DeleteFunc(wanted, func(f options.Flag) bool { return slices.Contains(has, f) })
			}
			warn := func(what, whom string) {
				s.WS.Diags.Warnf(c.Pos(), "%s has no effect on %s, as a source is compiled once for all that use it", what, whom).
					Hintf("set it in %s too, or make that directory a library with a mercury_library directive", workspace.Join(u.Dir.Work, options.FileName))
			}
			c.Variables.EachOf(u.Name(), func(variable string, words []string) {
				if len(lacks(words)) > 0 {
					warn(variable, u.Path)
				}
			})
			if !seen[u.Dir] && !s.apart(c, u.Dir) {
				if missing := lacks(c.Variables.Flags()); len(missing) > 0 {
					seen[u.Dir] = true
					warn(strings.Join(s.rebase(missing, ".", c.Work).Words(), " "), "the modules of "+u.Dir.Path)
				}
			}
		}
	}
}
