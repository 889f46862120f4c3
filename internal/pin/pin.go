// Package pin keeps a Bazel action from running on an installed toolchain that its key does not describe.
//
// The key is made from the files on the machine of Bazel's client, and a compiler reads those of the machine that it runs on.
// A remote worker that lags behind would otherwise put its result in the cache under the client's key.
package pin

import (
	"cmp"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/parallel"
	"github.com/nyala/nyala/internal/step"
)

// OutputBase returns the output base that a file of Bazel's really lies in, and the workspace that it serves.
// Both are empty if the file has been copied out of there.
func OutputBase(file string) (base, workspace string) {
	resolved, err := filepath.EvalSymlinks(step.Abs(file))
	at := strings.LastIndex(filepath.ToSlash(resolved)+"/", "/bazel-out/")
	if err != nil || at < 0 || filepath.Base(filepath.Dir(resolved[:at])) != "execroot" {
		return "", ""
	}
	base = filepath.Dir(filepath.Dir(resolved[:at]))
	owner, err := os.ReadFile(filepath.Join(base, "DO_NOT_BUILD_HERE"))
	if err != nil {
		return "", ""
	}
	return base, string(owner)
}

// OnClient reports whether the action that has a generated input runs on the machine of Bazel's client.
// Bazel has looked at the installed files there, at the start of the command.
func OnClient(input string) bool {
	base, _ := OutputBase(input)
	return base != ""
}

// Origins say where the inputs of an action are installed: for each file or directory, its absolute path.
type Origins map[string]string

// Of returns where an input is installed, or "".
func (o Origins) Of(input string) string {
	for above := input; above != path.Dir(above); above = path.Dir(above) {
		if origin, ok := o[above]; ok {
			return path.Join(origin, input[len(above):])
		}
	}
	return ""
}

// A Manifest lists files by their contents.
type Manifest []Entry

// An Entry has no Path if it is not known where the file is installed.
type Entry struct {
	Path   string `json:"path,omitempty"`
	Digest string `json:"digest"`
}

func digest(file string) string {
	sum, err := host.HashShared(file)
	if err != nil {
		return ""
	}
	return hex.EncodeToString(sum[:16])
}

// Take describes some inputs of an action. They are the client's files, wherever it runs.
func (o Origins) Take(inputs []string) Manifest {
	m := make(Manifest, len(inputs))
	parallel.For(len(inputs), func(i int) { m[i] = Entry{o.Of(inputs[i]), digest(inputs[i])} })
	return m
}

// Check fails if this machine has other files installed.
func (m Manifest) Check() error {
	errs := make([]error, len(m))
	parallel.For(len(m), func(i int) {
		if m[i].Path != "" && digest(m[i].Path) != m[i].Digest {
			errs[i] = Differs(m[i].Path)
		}
	})
	return cmp.Or(errs...)
}

// CheckFile is Check for the manifest in a file.
func CheckFile(file string) error {
	var m Manifest
	data, err := os.ReadFile(file)
	if err == nil {
		err = json.Unmarshal(data, &m)
	}
	if err != nil {
		return err
	}
	return m.Check()
}

// Differs is the refusal of a worker.
func Differs(what string) error {
	return fmt.Errorf("this worker's installation differs from the one in the action's key: %s is not as on Bazel's client\n"+
		"  hint: install the same on both, or use a toolchain by label, such as that of rocq_toolchain_repository", what)
}

// Action is the name of Write among the actions of every runner.
const Action = "pin"

// A Record asks for the manifest of a toolchain.
type Record struct {
	Files   []string `json:"files"`
	Origins Origins  `json:"origins"`
	Output  string   `json:"output"`
}

// Write publishes a manifest.
func Write(job *step.Job, r *Record) error {
	data, _ := json.Marshal(r.Origins.Take(r.Files)) // it is plain data
	return job.PublishData(data, r.Output)
}
