package adopt

import (
	"cmp"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/workspace"
)

// A group is the compiles that share a directory and a load path. It becomes a project.
type group struct {
	members []*compile
	plugin  *plugin // may be nil
}

func groupsOf(compiles []*compile) (groups []*group) {
	byKey := map[string]*group{}
	for _, c := range compiles {
		key := quote(append([]string{c.dir}, slices.Concat(c.loadPath...)...)...)
		if byKey[key] == nil {
			byKey[key] = &group{}
			groups = append(groups, byKey[key])
		}
		byKey[key].members = append(byKey[key].members, c)
	}
	return groups
}

// sharedFlags returns the flags that all members have. Within a kind they must all start with them, as the others will follow.
func (g *group) sharedFlags() (shared []option) {
	first := byKind(g.members[0].flags)
	for _, c := range g.members[1:] {
		own := byKind(c.flags)
		for k, flags := range first {
			n := 0
			for n < min(len(flags), len(own[k])) && slices.Equal(flags[n], own[k][n]) {
				n++
			}
			first[k] = flags[:n]
		}
	}
	for _, k := range slices.Sorted(maps.Keys(first)) {
		shared = append(shared, first[k]...)
	}
	return shared
}

func byKind(flags []option) map[string][]option {
	kinds := map[string][]option{}
	for _, o := range flags {
		kinds[kind(o)] = append(kinds[kind(o)], o)
	}
	return kinds
}

func without(all, some []option) []option {
	return slices.DeleteFunc(slices.Clone(all), func(o option) bool {
		return slices.ContainsFunc(some, func(other option) bool { return slices.Equal(o, other) })
	})
}

// words spells options, with one -w for all warnings.
func words(options []option) (all []string) {
	for i, o := range options {
		if i > 0 && o[0] == "-w" && len(o) == 2 && options[i-1][0] == "-w" {
			all[len(all)-1] += "," + o[1]
		} else {
			all = append(all, o...)
		}
	}
	return all
}

// portable drops the options that cannot be written down for another machine.
func (a *adoption) portable(options []option) []option {
	return slices.DeleteFunc(slices.Clone(options), func(o option) bool {
		if text := strings.Join(o, " "); strings.ContainsAny(text, "\r\n") {
			a.diags.Warnf(diag.Pos{}, "the flag %s is not learnt, as it holds a line break", text)
		} else if slices.ContainsFunc(o, filepath.IsAbs) {
			a.diags.Warnf(diag.Pos{}, "the flag %s is not learnt, as it holds a path of this machine", text).
				Hintf("move what it names into the workspace, or install it where the compiler finds it")
		} else {
			return false
		}
		return true
	})
}

// lineWidth is where a list of sources is broken.
const lineWidth = 120

// describe returns the directives for a group. sources are all that a pattern could match, sorted.
func (a *adoption) describe(g *group, sources []string) []string {
	first, shared := g.members[0], g.sharedFlags()
	head := slices.Concat([]string{workspace.Rel(a.dir, first.dir)}, words(a.portable(first.loadPath)), words(a.portable(shared)))
	if head[0][0] == '-' {
		head[0] = "./" + head[0]
	}
	var files, named []string
	byFlags := map[string][]string{}
	for _, c := range g.members {
		// A pattern would pass over one that is not there, in silence.
		if _, present := slices.BinarySearch(sources, c.source); present {
			files = append(files, c.source)
		} else {
			named = append(named, c.source)
		}
		if own := a.portable(without(c.flags, shared)); len(own) > 0 {
			byFlags[quote(words(own)...)] = append(byFlags[quote(words(own)...)], c.source)
		}
	}
	list := patterns(a.dir, files, sources, true)
	if g.plugin != nil {
		head, named = append(head, slices.Concat(g.plugin.options...)...), append(named, g.plugin.sources...)
	}
	for _, file := range named {
		list = append(list, (&cover{base: a.dir}).word(file, ""))
	}
	lines := []string{project.ProjectKey + " " + quote(head...), project.SourcesKey}
	for _, word := range list {
		if last := lines[len(lines)-1]; last != project.SourcesKey && len(last)+len(word) >= lineWidth {
			lines = append(lines, project.SourcesKey)
		}
		lines[len(lines)-1] += " " + quote(word)
	}
	// A pattern of flags may also match what nothing compiles.
	var compiled, exceptions []string
	for _, c := range a.compiles {
		compiled = append(compiled, c.source)
	}
	for flags, files := range byFlags {
		for _, pattern := range patterns(a.dir, files, compiled, false) {
			if pattern[0] == '-' {
				pattern = "./" + pattern
			}
			exceptions = append(exceptions, "rocq_file_flags "+quote(pattern)+" "+flags)
		}
	}
	slices.SortFunc(exceptions, cmp.Compare)
	return append(lines, exceptions...)
}
