// Package record holds what a Mercury step is told. rules/private/mercury writes the same JSON for Bazel.
package record

import (
	"slices"
	"strconv"

	"github.com/nyala/nyala/internal/lang/mercury/scan"
	"github.com/nyala/nyala/internal/step"
)

// The actions on a Module, in the order of the stages.
const (
	ShortInterface   = "int3"
	PrivateInterface = "int0"
	Interface        = "int"
	Optimization     = "opt"
	Compile          = "compile"
	Object           = "cc"
	SharedObject     = "pic"
)

// The actions on a Product.
const (
	Init    = "init"
	Link    = "link"
	Archive = "archive"
	Shared  = "shared"
)

// A Toolchain is an installation of Mercury.
type Toolchain struct {
	Mmc    string   `json:"mmc"`              // empty if there is none; mgnuc, c2init, mkinit and ml are beside it
	Stdlib string   `json:"stdlib,omitempty"` // PREFIX/lib/mercury
	Path   []string `json:"path,omitempty"`   // further directories of tools: the C compiler and ar
	// LibDirs are further installations, which every module sees.
	LibDirs []string `json:"lib_dirs,omitempty"`
	// Sealed says that no other installed library is part of a step's key, so none may be used.
	Sealed bool `json:"sealed,omitempty"`
}

// Options are the settings that the modules of a directory share.
type Options struct {
	Dir   string   `json:"dir"` // mmc's working directory, to which the paths in flags are relative
	Flags []string `json:"flags,omitempty"`
	// Shadows are standard modules whose names mean a module of the workspace here.
	Shadows []string `json:"shadows,omitempty"`
}

// A Unit is what other modules need to know of a source file. It holds no imports and no flags
// of its own, so that a change to them does not rebuild the file's users.
type Unit struct {
	Source     string      `json:"source"`
	Modules    []string    `json:"modules"` // its own, then the nested ones
	Out        string      `json:"out"`     // the directory of its outputs
	Options    string      `json:"options,omitempty"`
	IsParent   bool        `json:"is_parent,omitempty"`
	Headers    []step.File `json:"headers,omitempty"`   // C headers that its C code includes
	Optimized  bool        `json:"optimized,omitempty"` // it writes .opt files, and reads those of all that it reaches
	FactTables int         `json:"fact_tables,omitempty"`
}

// A Component is a set of files that import each other, or one file that is in no cycle.
type Component struct {
	Units []*Unit  `json:"units"`
	Deps  []string `json:"deps,omitempty"`
}

// A Module is the record of the steps on one source file.
type Module struct {
	Unit      *Unit     `json:"unit"`
	Src       step.File `json:"src"`
	Toolchain string    `json:"toolchain"`
	Component string    `json:"component"`
	// Direct are its ancestors, and what it and they import.
	Direct []*Unit `json:"direct,omitempty"`
	// Installed are the imports, other than standard ones, that come from installed libraries.
	Installed []string    `json:"installed,omitempty"`
	Flags     []string    `json:"flags,omitempty"`
	Included  []step.File `json:"included,omitempty"`
	Facts     []step.File `json:"facts,omitempty"`
}

// A Product is the record of a program or a library.
type Product struct {
	Toolchain string `json:"toolchain"`
	// Units are a program's main file, or all the files of a library.
	Units []*Unit `json:"units"`
	// Options are those that a library is linked with. By default they are the first unit's.
	Options string `json:"options,omitempty"`
	// Components lead to all of a program, or to the headers that a library's C files may include.
	Components []string    `json:"components,omitempty"`
	Flags      []string    `json:"flags,omitempty"`
	Data       []step.File `json:"data,omitempty"` // workspace files that link flags name
	Init       string      `json:"init"`           // a program's start-up object, or a library's .init file
	Output     string      `json:"output"`
	Shared     string      `json:"shared,omitempty"` // a library's shared form
}

// Suffixes lists what each action writes for every module of a file.
var Suffixes = map[string][]string{
	ShortInterface:   {".int3"},
	PrivateInterface: {".int0"},
	Interface:        {".int", ".int2"},
	Optimization:     {".opt"},
	Compile:          {".c", ".mh", ".mih", ".module_dep"},
	Object:           {".o"},
	SharedObject:     {".pic_o"},
}

// Files returns the unit's outputs with the suffixes, one of each for every module.
func (u *Unit) Files(suffixes ...string) []string {
	var files []string
	for _, suffix := range suffixes {
		for _, name := range u.Modules {
			files = append(files, u.Out+"/"+name+suffix)
		}
	}
	return files
}

// FactFiles returns the unit's outputs with a suffix, one for every fact table.
func (u *Unit) FactFiles(suffix string) []string {
	var files []string
	for i := range u.FactTables {
		files = append(files, u.Out+"/-facts"+strconv.Itoa(i)+suffix) // no module's name starts with a dash
	}
	return files
}

// Outputs returns all that an action publishes.
func (u *Unit) Outputs(action string) []string {
	files := u.Files(Suffixes[action]...)
	if action == Compile || action == Object || action == SharedObject {
		files = append(files, u.FactFiles(Suffixes[action][0])...)
	}
	return files
}

// Ancestors returns those of the units that hold an ancestor of u.
func Ancestors(u *Unit, units []*Unit) []*Unit {
	return slices.DeleteFunc(slices.Clone(units), func(a *Unit) bool { return !a.IsParent || !scan.Within(u.Modules[0], a.Modules[0]) })
}

// ReadByOptimizer returns the suffixes of the files that an optimized module reads, however it reaches the unit.
// Inlined code may use the private parts and the imports of the module that it comes from.
func (u *Unit) ReadByOptimizer() []string {
	suffixes := []string{".int"}
	if u.IsParent {
		suffixes = append(suffixes, ".int0")
	}
	if u.Optimized {
		suffixes = append(suffixes, ".opt")
	}
	return suffixes
}
