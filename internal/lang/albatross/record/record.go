// Package record holds what an Albatross step is told. rules/private/albatross writes the same JSON for Bazel.
package record

import "github.com/nyala/nyala/internal/step"

// The records that the step runner reads. The Bazel rules write the same JSON.

// An Interface is all that the users of a module depend on.
type Interface struct {
	Package string    `json:"package"`
	File    step.File `json:"file"`
	Deps    []string  `json:"deps,omitempty"` // the interface records of what the file uses
}

// A Check is the verification of one module.
type Check struct {
	Package   string    `json:"package"`
	Source    step.File `json:"source"`
	Deps      []string  `json:"deps,omitempty"`      // the interface records of what the implementation uses
	Interface string    `json:"interface,omitempty"` // the module's own interface record
	Installed []string  `json:"installed,omitempty"` // the packages that its two files take from the search roots
	Flags     []string  `json:"flags,omitempty"`
	Toolchain string    `json:"toolchain"`
	Label     string    `json:"label,omitempty"` // the target, under Bazel
}

// A Toolchain is the verifier and the installed packages.
type Toolchain struct {
	Alba string `json:"alba"` // empty if there is none
	// Installed packages are found in Roots under Ninja. Bazel lists their files, in the order of search.
	Roots     []string `json:"roots,omitempty"`
	Libraries []string `json:"libraries,omitempty"`
	// Trusted says that the user vouches for the installed packages, so they need no stamps of alba's.
	Trusted bool `json:"trusted,omitempty"`
}

// Verify is the one kind of step.
const Verify = "verify"
