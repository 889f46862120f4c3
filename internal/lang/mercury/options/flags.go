package options

import (
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang"
)

// A Flag is one flag of mmc. Only one with a Role has its Value apart from its Name.
type Flag struct {
	Role        Role
	Name, Value string
}

// Flags is a command line of mmc.
type Flags []Flag

// Parse reads a command line. A value may be the next word, follow "=", or follow a one-letter flag.
func Parse(words ...[]string) Flags {
	var flags Flags
	for rest := slices.Concat(words...); len(rest) > 0; rest = rest[1:] {
		word := rest[0]
		name, value, joined := strings.Cut(word, "=")
		if len(word) > 2 && word[0] == '-' && word[1] != '-' {
			name, value, joined = word[:2], word[2:], true
		}
		switch {
		case roles[name] == None || !joined && len(rest) == 1:
			flags = append(flags, Flag{Name: word})
		case joined:
			flags = append(flags, Flag{roles[name], name, value})
		default:
			rest = rest[1:]
			flags = append(flags, Flag{roles[name], name, rest[0]})
		}
	}
	return flags
}

// Words is the inverse of Parse.
func (f Flags) Words() []string {
	var words []string
	for _, flag := range f {
		if words = append(words, flag.Name); flag.Role != None {
			words = append(words, flag.Value)
		}
	}
	return words
}

// Only returns the flags with one of the roles that no later --no-NAME takes back.
func (f Flags) Only(wanted ...Role) (kept Flags) {
	for _, flag := range f {
		if slices.Contains(wanted, flag.Role) {
			kept = append(kept, flag)
		} else if name, undone := strings.CutPrefix(flag.Name, "--no-"); undone && len(kept) > 0 && roles["--"+name] != None {
			kept = slices.DeleteFunc(kept, func(earlier Flag) bool { return earlier.Role == roles["--"+name] })
		}
	}
	return kept
}

// Without returns the flags that have none of the roles.
func (f Flags) Without(unwanted ...Role) Flags {
	return slices.DeleteFunc(slices.Clone(f), func(flag Flag) bool { return slices.Contains(unwanted, flag.Role) })
}

// ForSteps leaves out the flags that no step acts on, so that a change to them rebuilds nothing.
func (f Flags) ForSteps() Flags { return f.Without(outsideSteps...) }

// ForCode returns the flags that can change what a module compiles to.
func (f Flags) ForCode() Flags { return f.ForSteps().Without(Linking...) }

func (f Flag) words() []string {
	if words, err := lang.SplitWords(f.Value); err == nil && strings.HasSuffix(f.Name, "flags") && f.Role != FlagsFile {
		return words
	}
	return []string{f.Value}
}

// Values returns the values of the flags with one of the roles, in order.
// That of --cflags and its like is split into words, as mmc leaves it to a shell.
func (f Flags) Values(wanted ...Role) []string {
	var values []string
	for _, flag := range f.Only(wanted...) {
		values = append(values, flag.words()...)
	}
	return values
}

// Last returns the value of the last flag with a role, or "".
func (f Flags) Last(role Role) string {
	if values := f.Values(role); len(values) > 0 {
		return values[len(values)-1]
	}
	return ""
}

// Has reports whether one of the named flags, which take no value, is given.
func (f Flags) Has(names ...string) bool {
	return slices.ContainsFunc(f, func(flag Flag) bool { return slices.Contains(names, flag.Name) })
}

// On reports the setting of a switch that has the names: that of its last mention, as --NAME or --no-NAME.
func (f Flags) On(otherwise bool, names ...string) bool {
	for _, flag := range slices.Backward(f) {
		name, off := strings.CutPrefix(flag.Name, "--no-")
		if slices.Contains(names, strings.TrimPrefix(name, "--")) {
			return !off
		}
	}
	return otherwise
}

// Transitive reports whether the flags ask for .trans_opt files.
func (f Flags) Transitive() bool {
	return f.On(false, "trans-intermod-opt", "transitive-intermodule-optimization", "transitive-intermodule-optimisation")
}

// Optimized reports whether the flags ask for optimization across modules.
func (f Flags) Optimized() bool {
	return f.On(false, "intermod-opt", "intermodule-optimization", "intermodule-optimisation") || f.On(false, "intermod-unused-args") || f.Transitive()
}

// Makes reports whether a library is wanted in a form, "static" or "shared".
func (f Flags) Makes(linkage string) bool {
	wanted := f.Values(LibLinkage)
	return len(wanted) == 0 || slices.Contains(wanted, linkage)
}

// Fixed come last on every command line: all stages must agree on one flat layout, and on which files there are.
var Fixed = []string{
	"--no-use-subdirs", "--no-use-grade-subdirs", "--no-intermodule-optimization",
	"--no-transitive-intermodule-optimization", "--no-intermodule-analysis", "--no-use-opt-files", "--no-use-trans-opt-files",
}

// Query returns the arguments with which mmc prints one fact that follows from the flags.
func (f Flags) Query(query string) []string {
	return slices.Concat(f.Words(), Fixed, []string{query})
}

// LibDirsVariable is mmc's own variable for further installations, and the only setting that is taken from the environment.
const LibDirsVariable = "EXTRA_LIB_DIRS"

// InstallHint says how to get a compiler.
const InstallHint = "install Mercury 22.01 or later (https://mercurylang.org/download.html), and put its bin directory on PATH"
