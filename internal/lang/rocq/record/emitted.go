package record

import (
	"cmp"
	"path"
	"strings"

	"github.com/nyala/nyala/internal/workspace"
)

// In a module's directory of emitted files, these stand for the workspace root, and for each step up from there.
const (
	rootName  = "workspace-root"
	aboveName = "above-root"
)

// EmittedPath returns where that directory holds a file that a module of the project in dir has written.
func EmittedPath(dir, file string) string {
	if rel, below := workspace.Below(dir, file); below {
		return rel
	} else if workspace.Inside(file) {
		return path.Join(rootName, file)
	}
	return aboveName + "/" + strings.TrimPrefix(EmittedPath(".", strings.TrimPrefix(file, "../")), rootName+"/")
}

// WrittenPath undoes EmittedPath.
func WrittenPath(dir, emitted string) string {
	if file, ok := strings.CutPrefix(emitted, rootName+"/"); ok {
		return file
	}
	up := ""
	for rest, ok := strings.CutPrefix(emitted, aboveName+"/"); ok; rest, ok = strings.CutPrefix(emitted, aboveName+"/") {
		up, emitted = up+"../", rest
	}
	return path.Join(cmp.Or(up, dir), emitted)
}

// A Pick gives some emitted files paths that Bazel knows beforehand.
type Pick struct {
	Module  string            `json:"module"` // its label
	Dir     string            `json:"dir"`
	Outputs map[string]string `json:"outputs"` // by their paths in Dir
}
