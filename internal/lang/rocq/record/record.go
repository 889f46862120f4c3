// Package record holds what a Rocq step is told. rules/private/rocq writes the same JSON for Bazel.
package record

import (
	"strings"

	"github.com/nyala/nyala/internal/pin"
	"github.com/nyala/nyala/internal/step"
)

// The records that the steps read. rules/private/rocq writes the same JSON for Bazel.

type Project struct {
	Dir     string   `json:"dir"`
	Args    []string `json:"args"`
	Version string   `json:"version,omitempty"`
}

type Module struct {
	Project string      `json:"project"`
	Source  step.File   `json:"source"`
	Data    []step.File `json:"data,omitempty"`
	Flags   []string    `json:"flags,omitempty"`
	Deps    []string    `json:"deps,omitempty"`
	// Plugins are the records of the built plugins that it loads itself.
	Plugins []string `json:"plugins,omitempty"`
	// Stem is the path of the outputs, less their extensions.
	Stem string `json:"stem"`
	// Emits asks for the files that the compiler writes besides, in the directory Stem.out.
	Emits bool `json:"emits,omitempty"`
	// Interface asks for the module's interface too. All that it requires must have theirs.
	Interface bool `json:"interface,omitempty"`
	// Installation is the record of the compiler.
	Installation string `json:"installation"`
}

// A Plugin is a findlib package to build.
type Plugin struct {
	Name    string      `json:"name"`
	Dir     string      `json:"dir"`
	Sources []step.File `json:"sources"`
	Meta    string      `json:"meta,omitempty"` // one of the sources; without it a META file is generated
	Flags   []string    `json:"flags,omitempty"`
	// Profile, if it is set, has dune build the package.
	Profile string   `json:"profile,omitempty"`
	Deps    []string `json:"deps,omitempty"`
	// Output is a directory that is called Name.
	Output       string `json:"output"`
	Installation string `json:"installation"`
	Toolchain    string `json:"toolchain"` // the record of OCaml
}

// BuildPlugin is the action for a Plugin.
const BuildPlugin = "plugin"

// A Set is the subject of a step that takes many modules.
type Set struct {
	Name         string   `json:"name"`
	Modules      []string `json:"modules"`
	Installation string   `json:"installation"`
	// For coqdoc:
	Output string      `json:"output,omitempty"`
	Flags  []string    `json:"flags,omitempty"`
	Dir    string      `json:"dir,omitempty"`  // where the paths in Flags start
	Data   []step.File `json:"data,omitempty"` // the files that they name
	// For coqchk: with CheckAxioms, an axiom that is not in Axioms is a failure.
	CheckAxioms bool     `json:"check_axioms,omitempty"`
	Axioms      []string `json:"axioms,omitempty"`
}

// DocOperands returns the places in Flags of the files that coqdoc reads.
func (s *Set) DocOperands() (places []int) {
	for i := 1; i < len(s.Flags); i++ {
		switch strings.TrimLeft(s.Flags[i-1], "-") {
		case "with-header", "with-footer", "glob-from":
			places = append(places, i)
		}
	}
	return places
}

// A Toolchain is a Bazel toolchain.
type Toolchain struct {
	Compiler string            `json:"compiler"` // empty if none was found
	Env      map[string]string `json:"env"`
	Files    []string          `json:"files"`
	Origins  pin.Origins       `json:"origins"`
	// Answer is the file that tells which compiler a script starts today. It is empty for a program.
	Answer string `json:"answer"`
	Output string `json:"output"` // the inventory
	Pins   string `json:"pins"`   // the manifest of its files that are not objects
}

// The actions. All but the first are goals too.
const (
	Compile = "compile"
	Vos     = "vos"
	Vok     = "vok"
	Coqchk  = "coqchk"
	Coqdoc  = "coqdoc"
)

// Relink revises what Compile made.
const Relink = "relink"

// InterfaceExt ends the name of an interface. It is not .vo, so that no compiler or editor finds one by itself.
const InterfaceExt = ".ivo"

// A Verify asks whether a Bazel target declares all that its source imports.
type Verify struct {
	Label      string   `json:"label"`
	Module     string   `json:"module"`
	Roster     string   `json:"roster"`
	Inventory  string   `json:"inventory"`
	Manifest   string   `json:"manifest"`
	Overridden []string `json:"overridden"`
}

// A Roster lists the workspace's modules that a project's imports could mean.
type Roster struct {
	Files   []string `json:"files"`   // relative to the project's directory
	Names   []string `json:"names"`   // of other projects
	Plugins []string `json:"plugins"` // the packages that the workspace builds
}

// A WholeRoster is a project's roster in parts, from which the namesakes are to be picked.
type WholeRoster struct {
	Roster
	Parts     []string `json:"parts"`
	Version   string   `json:"version"`
	Inventory string   `json:"inventory"`
	Output    string   `json:"output"`
}
