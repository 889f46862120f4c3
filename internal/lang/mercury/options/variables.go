package options

import (
	"slices"
	"strings"
)

// variables lists those that shape a C build in mmc's order, with the flag that goes before each word.
var variables = []struct {
	name, flag string
	perModule  bool
}{
	{"GRADEFLAGS", "", false},
	{"LINKAGE", "--linkage", true},
	{"MERCURY_LINKAGE", "--mercury-linkage", true},
	{"LIBGRADES", "--libgrade", true},
	{"LIB_LINKAGES", "--lib-linkage", true},
	{"MERCURY_STDLIB_DIR", "--mercury-stdlib-dir", false},
	{"MERCURY_CONFIG_DIR", "--mercury-config-dir", false},
	{"MCFLAGS", "", true},
	{"CFLAGS", "--cflag", true},
	{"GCC_FLAGS", "--gcc-flag", true},
	{"CLANG_FLAGS", "--clang-flag", true},
	{"MLOBJS", "--link-object", true},
	{"LIB_DIRS", "--mld", false},
	{"LDFLAGS", "--ld-flag", true},
	{"LD_LIBFLAGS", "--ld-libflag", true},
	{"LIBRARIES", "--ml", true},
	{"MLLIBS", "", true},
	{"C2INITARGS", "--init-file", true},
	{"INSTALL_PREFIX", "--install-prefix", true},
}

// Flags returns the flags of mmc that the variables give to every module.
func (v *Variables) Flags() []string {
	var flags []string
	for _, spec := range variables {
		for _, prefix := range []string{"DEFAULT_", "", "EXTRA_"} {
			flags = appendEach(flags, spec.flag, v.Words(prefix+spec.name))
		}
	}
	return flags
}

// ModuleFlags returns the further flags of one module, from MCFLAGS-name and its like.
func (v *Variables) ModuleFlags(module string) (flags []string) {
	v.EachOf(module, func(_ string, words []string) { flags = append(flags, words...) })
	return flags
}

// EachOf gives the name and the flags of each variable that is set for one module.
func (v *Variables) EachOf(module string, do func(variable string, flags []string)) {
	if v == nil {
		return
	}
	for _, spec := range variables {
		if words := v.Words(spec.name + "-" + module); spec.perModule && len(words) > 0 {
			do(spec.name+"-"+module, appendEach(nil, spec.flag, words))
		}
	}
}

func appendEach(flags []string, flag string, words []string) []string {
	for _, word := range words {
		if flag != "" {
			flags = append(flags, flag)
		}
		flags = append(flags, word)
	}
	return flags
}

// Sets reports whether a variable is set, if only to nothing.
func (v *Variables) Sets(name string) bool {
	if v == nil {
		return false
	}
	_, set := v.byName[name]
	return set
}

// mmakeVariables hold flags for mmake, and mean nothing to mmc.
var mmakeVariables = []string{"GRADE", "MGNUCFLAGS", "MLFLAGS", "C2INITFLAGS", "MCIFLAGS", "MCGFLAGS"}

// HoldsFlags reports whether mmake takes flags from a variable.
func HoldsFlags(name string) bool {
	name, _, _ = strings.Cut(strings.TrimPrefix(name, "EXTRA_"), "-")
	for _, spec := range variables {
		if spec.name == name {
			return true
		}
	}
	return slices.Contains(mmakeVariables, name)
}
