package resolve

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/workspace"
)

// An Inventory describes an installation and all its libraries by their contents.
type Inventory struct {
	Installation
	Compiler  []string                 `json:"compiler"`
	Solvers   string                   `json:"solvers"`
	Libraries map[string]*libraryFacts `json:"libraries"`
	// Others stands for the plugins and loadable files. When it changes, each module is asked again what it uses.
	Others string `json:"others"`
}

// TakeInventory describes a compiler. Relative paths are taken from root.
func TakeInventory(compiler, root string, others []string) (*Inventory, error) {
	h := host.New()
	found, err := describeInstallation(h, workspace.AbsFrom(root, compiler), root)
	if err != nil {
		return nil, err
	}
	// A step under Bazel has no PATH of the user's, and gets the toolchain's.
	found.Env["PATH"] = os.Getenv("PATH")
	in := NewInstalled(found, h)
	in.fingerprint = contentFingerprint
	inv := &Inventory{*found, in.CompilerFacts(), in.SolverFact(), map[string]*libraryFacts{}, contentFingerprint(others...)}
	for _, library := range in.libraryNames() {
		inv.Libraries[library] = in.factsOf(library)
	}
	return inv, nil
}

// contentFingerprint digests the names and contents of files, so that equal installations share a remote cache.
func contentFingerprint(paths ...string) string {
	h := sha256.New()
	for _, path := range paths {
		fmt.Fprintf(h, "%s\x00", filepath.Base(path))
		if f, err := os.Open(path); err == nil {
			n, err := io.Copy(h, f)
			fmt.Fprintln(h, n, err == nil, f.Close() == nil)
		}
	}
	return fmt.Sprintf("%x", h.Sum(nil)[:16])
}
