package albatross

import "github.com/nyala/nyala/internal/step"

// The records that the step runner reads. The Bazel rules write the same JSON.

// An interfaceRecord is all that the users of a module depend on.
type interfaceRecord struct {
	Package string    `json:"package"`
	File    step.File `json:"file"`
	Deps    []string  `json:"deps,omitempty"` // the interface records of what the file uses
}

// A checkRecord is the verification of one module.
type checkRecord struct {
	Package   string    `json:"package"`
	Source    step.File `json:"source"`
	Deps      []string  `json:"deps,omitempty"`      // the interface records of what the implementation uses
	Interface string    `json:"interface,omitempty"` // the module's own interface record
	Installed []string  `json:"installed,omitempty"` // the packages that its two files take from the search roots
	Flags     []string  `json:"flags,omitempty"`
	Toolchain string    `json:"toolchain"`

	// Only Bazel gives these: the target, and the file that stands for its verdict.
	Label  string `json:"label,omitempty"`
	Output string `json:"output,omitempty"`
}

type toolchainRecord struct {
	Alba  string   `json:"alba"` // empty if there is none
	Roots []string `json:"roots,omitempty"`
	// Trusted says that the user vouches for the packages in the roots, so they need no stamps of alba's.
	Trusted bool `json:"trusted,omitempty"`
}
