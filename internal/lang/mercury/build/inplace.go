package build

import (
	"path"
	"slices"

	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/resolve"
)

// interfacesOf returns the suffixes of a unit's interface files.
func interfacesOf(u *resolve.Unit) []string {
	if u.IsParent() {
		return []string{".int0", ".int", ".int2", ".int3"}
	}
	return []string{".int", ".int2", ".int3"}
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

// Toplevel gives the flags with which mmc --errorcheck-only finds the interfaces that a module reads, where they were built.
func (s Sources) Toplevel(m *graph.Module) *lang.Toplevel {
	at := slices.IndexFunc(s.Units, func(u *resolve.Unit) bool { return u.Node == m })
	if at < 0 {
		return nil
	}
	u := s.Units[at]
	var words []string
	var inherited options.Flags
	seen := map[*resolve.Directory]bool{u.Dir: true}
	for _, other := range resolve.SortUnits(graph.Closure([]*resolve.Unit{u}, func(u *resolve.Unit) []*resolve.Unit { return u.Imports })) {
		words = append(words, "-I", s.WS.Abs(unitRecord(other, "").Out))
		if !seen[other.Dir] {
			seen[other.Dir] = true
			inherited = append(inherited, s.anchor(other.Dir, other.Dir.Flags).Only(options.LibraryDir, options.InterfaceDir, options.BuildDir)...)
		}
	}
	for _, dir := range s.Toolchain.LibDirs {
		inherited = append(inherited, options.Parse([]string{"--mld", dir})...)
	}
	flags := append(s.anchor(u.Dir, slices.Concat(u.Dir.Flags, u.Flags)).ForCode(), inherited...)
	for _, dir := range flags.Values(options.InterfaceDir, options.BuildDir) {
		for _, below := range options.Subdirs(dir, ".int", ".int0", ".int2", ".int3") {
			flags = append(flags, options.Parse([]string{"-I", below})...)
		}
	}
	return &lang.Toplevel{Dir: u.Dir.Work, Flags: slices.Concat(words, flags.Words(), options.Fixed)}
}
