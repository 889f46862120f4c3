package adopt

import (
	"cmp"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/rocq/adopt/trial"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/workspace"
)

// An option is a flag with its operands.
type option = []string

// A compile is how one source is compiled, in a form that is the same for all that come to the same.
type compile struct {
	source, dir string
	loadPath    []option // its directories start at dir, unless they are absolute
	flags       []option
	byDune      bool
}

// idleFlags change only what the compiler prints or writes beside the object, or how it gets there.
var idleFlags = strings.Fields(`-q -quiet -verbose -emacs -bt -color -diffs -time -time-file -profile -profile-ltac -profile-ltac-cutoff -m -memory
	-o -noglob -no-glob -dump-glob -vos -vok -vio -native-compiler -native-output-dir -nI -topfile`)

// idleWarnings are those about -native-compiler.
var idleWarnings = []string{"-deprecated-native-compiler-option", "-native-compiler-disabled"}

// duneCopy matches where dune keeps its copy of the tree.
var duneCopy = regexp.MustCompile(`(^|/)_build/(\.sandbox/[^/]+/)?[^/]+(/|$)`)

func outOfDune(file string) string {
	if !workspace.Inside(file) {
		return file
	}
	return path.Clean(duneCopy.ReplaceAllString(file, "$1"))
}

// seen returns the compiles of a build, by source. Those of files that it only tried the compiler on are left out.
func seen(run *trial.Run, diags *diag.List) (all []*compile) {
	targets := map[string]bool{}
	for _, r := range run.Recipes {
		targets[r.Target] = true
	}
	for _, c := range run.Compiles {
		source, dir := outOfDune(c.Source), outOfDune(c.Dir)
		if _, err := os.Stat(run.Path(c.Source)); err != nil && !targets[c.Source] && source == c.Source {
			continue
		}
		if !workspace.Inside(source) || !workspace.Inside(dir) {
			diags.Warnf(diag.Pos{}, "the build compiles %s outside the workspace, which is not learnt", source)
			continue
		}
		one := newCompile(source, dir, c.Options, func(name string) string { return outOfDune(run.Locate(c.Dir, name)) })
		if one.byDune = source != c.Source; one.byDune {
			// dune names every library that a plugin could need. Nyala finds them by their packages.
			one.loadPath = slices.DeleteFunc(one.loadPath, func(o option) bool { return o[0] == "-I" })
		}
		all = append(all, one)
	}
	slices.SortStableFunc(all, func(a, b *compile) int { return cmp.Compare(a.source, b.source) })
	return slices.CompactFunc(all, func(a, b *compile) bool {
		if a.source == b.source && (a.name() != b.name() || !slices.EqualFunc(a.flags, b.flags, slices.Equal)) {
			diags.Warnf(diag.Pos{File: a.source}, "the build compiles this source in more than one way, and only the first counts")
		}
		return a.source == b.source
	})
}

// newCompile drops the options that change nothing, and orders the rest. locate gives a path from the root for one as it was written.
func newCompile(source, dir string, options []option, locate func(string) string) *compile {
	c := &compile{source: source, dir: dir}
	spell := (&project.Options{Dir: dir}).Spell
	respell := func(name string) string {
		if found := locate(name); workspace.Inside(found) || filepath.IsAbs(found) {
			return spell(found)
		}
		return workspace.Rel("/"+dir, "/") + "/" + locate(name)
	}
	installedCore := false
	for _, o := range options {
		switch o = slices.Clone(o); {
		case slices.Contains(idleFlags, o[0]):
		case (o[0] == "-Q" || o[0] == "-R") && len(o) == 3:
			if o[1] = path.Clean(respell(o[1])); !isInstalled(o) {
				c.loadPath = append(c.loadPath, o)
			} else if o[2] == "Coq" || o[2] == "Corelib" {
				installedCore = true
			}
		case (o[0] == "-I" || o[0] == "-include") && len(o) == 2:
			if dir := path.Clean(respell(o[1])); !filepath.IsAbs(dir) {
				c.loadPath = append(c.loadPath, option{"-I", dir})
			}
		case o[0] == "-exclude-dir":
			c.loadPath = append(c.loadPath, o)
		case o[0] == "-w" && len(o) == 2:
			for _, item := range strings.FieldsFunc(o[1], func(r rune) bool { return r == ',' || r == ' ' }) {
				if !slices.Contains(idleWarnings, item) {
					c.flags = append(c.flags, option{"-w", item})
				}
			}
		default:
			for i, word := range o {
				if filepath.IsAbs(word) {
					o[i] = respell(word)
				}
			}
			c.flags = append(c.flags, o)
		}
	}
	// -boot takes the compiler's library away, and dune then binds it again.
	c.flags = slices.DeleteFunc(c.flags, func(o option) bool { return o[0] == "-boot" && installedCore })
	slices.SortStableFunc(c.flags, func(a, b option) int { return cmp.Compare(kind(a), kind(b)) })
	c.flags, c.loadPath = lastOfEach(c.flags), lastOfEach(c.loadPath)
	return c
}

// kind is the same for two flags if their order can matter.
func kind(o option) string {
	if len(o) > 1 && o[0] != "-w" {
		return "-"
	}
	return o[0]
}

// lastOfEach drops the options that come again later.
func lastOfEach(options []option) (kept []option) {
	later := map[string]bool{}
	for _, o := range slices.Backward(options) {
		if key := strings.Join(o, "\x00"); !later[key] {
			later[key], kept = true, append(kept, o)
		}
	}
	slices.Reverse(kept)
	return kept
}

// isInstalled tells a binding that only repeats where the compiler finds a library anyway.
func isInstalled(binding option) bool {
	root, named := strings.CutSuffix(binding[1], "/"+qualid.Path(binding[2]))
	roots := slices.Concat(filepath.SplitList(os.Getenv("COQPATH")), filepath.SplitList(os.Getenv("ROCQPATH")))
	isRoot := path.Base(root) == "user-contrib" || slices.ContainsFunc(roots, func(dir string) bool { return filepath.Clean(dir) == root })
	return filepath.IsAbs(binding[1]) && (project.IsStandard(binding[2]) || binding[0] == "-Q" && named && isRoot)
}

func (c *compile) options() *project.Options {
	return project.OptionsOf(c.dir, slices.Concat(c.loadPath...), &diag.List{})
}

func (c *compile) name() string { return c.options().ModuleName(c.source) }
