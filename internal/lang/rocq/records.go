package rocq

import "github.com/nyala/nyala/internal/step"

// The records that the steps read. rules/private/rocq writes the same JSON for Bazel.

type projectRecord struct {
	Dir     string   `json:"dir"`
	Args    []string `json:"args"`
	Version string   `json:"version,omitempty"`
}

type moduleRecord struct {
	Project string      `json:"project"`
	Source  step.File   `json:"source"`
	Data    []step.File `json:"data,omitempty"`
	Flags   []string    `json:"flags,omitempty"`
	Deps    []string    `json:"deps,omitempty"`
	// Stem is the path of the outputs, less their extensions.
	Stem string `json:"stem"`
	// Emits asks for the files that the compiler writes besides, in the directory Stem.out.
	Emits bool `json:"emits,omitempty"`
	// Digest asks for the digest of the object's interface, in Stem.digest.
	Digest bool `json:"digest,omitempty"`
	// Installation is the record of the compiler.
	Installation string `json:"installation"`
}

// A setRecord is the subject of a step that takes many modules.
type setRecord struct {
	Name         string   `json:"name"`
	Modules      []string `json:"modules"`
	Installation string   `json:"installation"`
	// For coqdoc:
	Output string   `json:"output,omitempty"`
	Flags  []string `json:"flags,omitempty"`
	// For coqchk: with CheckAxioms, an axiom that is not in Axioms is a failure.
	CheckAxioms bool     `json:"check_axioms,omitempty"`
	Axioms      []string `json:"axioms,omitempty"`
}
