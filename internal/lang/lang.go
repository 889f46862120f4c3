// Package lang says what a language must provide, and holds what all languages share.
// A language knows neither Bazel nor Ninja: it describes its targets and steps as plain data.
package lang

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/target"
	"github.com/nyala/nyala/internal/workspace"
)

// A Language is the description and the entry points of one language.
type Language struct {
	// Name starts its directives, and names its rules file: rules/NAME.bzl.
	Name string
	// IsPackageFile tells, by its name, a file that marks a workspace root. It may be nil.
	IsPackageFile func(name string) bool
	// Directives are its own, besides those that every language has.
	Directives []Directive
	// PathVariables each hold a path, and PathListVariables a list. A relative one starts where the user is, as it does for the compiler.
	PathVariables, PathListVariables []string
	// Kinds are the rules that it generates.
	Kinds []target.Kind
	// Goals are what it can build besides the default goal.
	Goals []Goal

	// Load scans and resolves the language's part of a workspace. Faults go to ws.Diags.
	// With no file of the language it returns no package, quickly and without starting a tool.
	Load func(ws *workspace.Workspace) Sources
	// Rescan scans a source again as Load did, with workspace.Scan. It may be nil, and passes over another language's file.
	Rescan func(ws *workspace.Workspace, file string)
	// Rewire spares a new plan after an edit that has changed a source's outline. It may be nil, and returns nil if it cannot be sure.
	// record finds those of the stored plan, in which the workspace had no error and only the default goal was wanted.
	Rewire func(ws *workspace.Workspace, file string, record func(name string) []byte) *plan.Rewiring
	// Actions are the steps that it can run.
	Actions step.Actions
}

// A Goal is something other than the default build, chosen by the flag --NAME of nyala build.
type Goal struct {
	Name, Help string
	// Report says that what its steps print is their result, which is shown whenever it is asked for.
	Report bool
}

// Sources is a language's part of a workspace, resolved.
// Some of its modules may be blocked. A method reports its own faults to ws.Diags, and may then be called again.
type Sources interface {
	// Packages returns its part of the graph.
	Packages() []*graph.Package
	// Targets returns its Bazel targets. They hold nothing of this machine.
	Targets() []*target.Target
	// Plan adds its steps, and p.Block for what is blocked. A missing compiler is an error here, with a hint on how to install it.
	Plan(p *plan.Plan)
}

// A Copy is a file to put somewhere.
type Copy struct {
	From string // a source or an output, relative to the workspace root; empty for an empty file
	To   string
	// Home is, for an installed file, the directory above it that keeps the list of what was installed. It may be empty.
	Home string `json:",omitempty"`
}

// An Installer is Sources that nyala install can install.
type Installer interface {
	// Install lists the files of an installation in the order of writing. Each To is absolute.
	Install() []Copy
}

// An Occupier is an Installer that can tell another package from an earlier installation of its own.
type Occupier interface {
	// Occupants returns an error for each that is in the way of installing, or else of uninstalling. Place gives the real form of a To.
	Occupants(place func(to string) string, installing bool) []*diag.Diagnostic
}

// An EditorServer is Sources whose editors look for objects beside the sources.
type EditorServer interface {
	// EditorFiles lists the outputs that an editor loads. Each To is relative to the workspace root.
	EditorFiles() []Copy
}

// A Toplevel says how a language's interactive tools find the built objects, with no copies made.
type Toplevel struct {
	Program []string // with its first arguments; empty if the language has none
	Flags   []string // with absolute paths
	Dir     string   // where it starts, relative to the workspace root
	// Links are symbolic links that the flags lead to, in the directory LinkDir. Each From is absolute, or empty for a directory.
	Links   []Copy
	LinkDir string
}

// LinkDir returns the directory for the links of a module's toplevel, relative to the workspace root.
func LinkDir(m *graph.Module) string {
	return plan.Out(plan.StateDir, "top", fmt.Sprintf("%.8x", sha256.Sum256([]byte(m.Source()))))
}

// An Interactive is Sources that can point a prover or a language server at what Nyala has built.
type Interactive interface {
	// Toplevel returns nil for a module that is not its own.
	Toplevel(m *graph.Module) *Toplevel
}

// An Emitter is Sources whose modules write files of their own choosing, such as extracted code.
type Emitter interface {
	// Emitted lists those of the outputs that are done. Each To is relative to the workspace root, and may lead above it.
	Emitted(done func(output string) bool) []Copy
}

// A Describer is Sources that can tell how they were read.
type Describer interface {
	// Describe returns lines for each package, and under nil those that are of none.
	Describe() map[*graph.Package][]string
}

// A MakeRule is one line of a dependency file. Its paths are relative to the workspace root.
type MakeRule struct {
	Targets, Prerequisites []string
}

// A MakeWriter is Sources that can state their dependencies for a Makefile that builds in place.
type MakeWriter interface {
	MakeRules() []MakeRule
}

// Set sorts a list in place, and drops repeats.
func Set(list []string) []string {
	slices.Sort(list)
	return slices.Compact(list)
}
