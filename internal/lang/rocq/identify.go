package rocq

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// A toolchainRecord is a Bazel toolchain.
type toolchainRecord struct {
	Compiler string            `json:"compiler"` // empty if none was found
	Env      map[string]string `json:"env"`
	Others   []string          `json:"others"` // its files that are not objects
	Output   string            `json:"output"`
}

// An inventory describes an installation and all its libraries by their contents.
type inventory struct {
	installation
	Compiler  string                   `json:"compiler"`
	Libraries map[string]*libraryFacts `json:"libraries"`
	// Others stands for the plugins and loadable files. When it changes, each module is asked again what it uses.
	Others string `json:"others"`
}

// identify writes the inventory of a Bazel toolchain. It runs once, and again when an installed file changes.
func identify(job *step.Job) error {
	var t toolchainRecord
	if err := job.Record(job.ID, &t); err != nil {
		return err
	}
	if t.Compiler == "" {
		return fmt.Errorf("%w\n  hint: %s", errNoCompiler, installHint)
	}
	root, err := os.Getwd()
	if err != nil {
		return err
	}
	// This process is the action, so its environment is ours to set.
	os.Clearenv()
	err = errors.Join(os.Setenv("PATH", step.SystemPath), os.Setenv("XDG_DATA_DIRS", job.Scratch))
	for name, value := range t.Env {
		err = errors.Join(err, os.Setenv(name, value))
	}
	if err != nil {
		return err
	}
	h := host.New()
	found, err := describeInstallation(h, workspace.AbsFrom(root, t.Compiler), root)
	if err != nil {
		return err
	}
	in := newInstalled(found, h)
	in.fingerprint = contentFingerprint
	inv := inventory{installation: *found, Compiler: in.compilerFact(), Libraries: map[string]*libraryFacts{}}
	inv.Others = contentFingerprint(t.Others...)
	for _, library := range in.libraryNames() {
		inv.Libraries[library] = in.factsOf(library)
	}
	data, err := json.Marshal(inv)
	if err != nil {
		return err
	}
	// The files of a toolchain that is given by label lie under the execution root, which differs from action to action.
	prefix, _ := json.Marshal(root + string(filepath.Separator))
	return job.PublishData([]byte(strings.ReplaceAll(string(data), strings.TrimSuffix(string(prefix), `"`), `"`)), t.Output)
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
