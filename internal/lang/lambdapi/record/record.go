// Package record holds what a Lambdapi step is told. rules/private/lambdapi writes the same JSON for Bazel.
package record

import (
	"path"

	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
	"github.com/nyala/nyala/internal/step"
)

// The actions of Run.
const (
	Check        = "check"
	CheckLibrary = "library"
)

// A Checker is the tool that a step runs.
type Checker struct {
	Path string `json:"path"`
	// Why3Config tells the why3 tactic of the provers. Other modules are checked without it.
	Why3Config string `json:"why3_config,omitempty"`
}

// A Module describes a module to its own step and to those of its users.
// One without a Module is a package, which stands for its Deps.
type Module struct {
	Module string    `json:"module"` // as its importers spell it
	Src    step.File `json:"src"`
	Object string    `json:"object"`
	Traits string    `json:"traits"` // a second output: what the object does not tell its users
	Deps   []string  `json:"deps,omitempty"`
	// Aliases are the other paths by which it is required.
	Aliases []string `json:"aliases,omitempty"`

	Checker Checker  `json:"checker"`
	Flags   []string `json:"flags,omitempty"`
	// Data are the files that the shell commands among the flags name.
	Data []step.File `json:"data,omitempty"`

	// Digest is that of an installed source under Ninja, which watches only the workspace's.
	Digest string `json:"digest,omitempty"`

	// Under Bazel only.
	Label     string            `json:"label,omitempty"`
	Root      string            `json:"root,omitempty"`      // of its repository, among the paths of Data
	Tools     []string          `json:"tools,omitempty"`     // programs for the shell commands
	Installed []string          `json:"installed,omitempty"` // the modules that it takes from the toolchain
	Libraries map[string]string `json:"libraries,omitempty"` // the outputs of their library steps, by first part

	// Written by a library step only.
	FromLibrary bool   `json:"from_library,omitempty"`
	Failure     string `json:"failure,omitempty"` // why there is no object
}

// A Library asks for the installed modules with one first part. Bazel cannot have a step
// for each, as it must know all edges before it runs our scanner.
type Library struct {
	Library string               `json:"library"`
	Sources map[string]step.File `json:"sources"` // all that is installed, by its path under the library root
	Checker Checker              `json:"checker"`
	Output  string               `json:"output"` // a directory
}

// TraitsSuffix ends the file that holds a source's traits.
const TraitsSuffix = ".lpt"

// RecordIn returns the ID of a module's record in the output of a library step.
func RecordIn(dir string, p scan.Path) string {
	return path.Join(dir, string(p)) + ".json"
}
