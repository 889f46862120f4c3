package albatross

import (
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/nyala/nyala/internal/step"
)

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
	Label     string    `json:"label,omitempty"` // the target, under Bazel
}

type toolchainRecord struct {
	Alba string `json:"alba"` // empty if there is none
	// Installed packages are found in Roots under Ninja. Bazel lists their files, in the order of search.
	Roots     []string `json:"roots,omitempty"`
	Libraries []string `json:"libraries,omitempty"`
	// Trusted says that the user vouches for the installed packages, so they need no stamps of alba's.
	Trusted bool `json:"trusted,omitempty"`
}

// locate returns the path of an installed interface, or "". Only the first directory of its package counts.
func (t *toolchainRecord) locate(n name) string {
	if i := slices.IndexFunc(t.Libraries, func(file string) bool { return path.Base(path.Dir(file)) == n.pkg }); i >= 0 {
		if file := path.Dir(t.Libraries[i]) + "/" + n.module + interfaceExt; slices.Contains(t.Libraries, file) {
			return file
		}
		return ""
	}
	dir := findPackage(t.Roots, n.pkg, func(dir string) bool { info, err := os.Stat(dir); return err == nil && info.IsDir() })
	file := filepath.Join(dir, n.module+interfaceExt)
	if _, err := os.Stat(file); dir == "" || err != nil {
		return ""
	}
	return file
}
