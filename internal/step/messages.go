package step

import (
	"fmt"
	"path"
	"path/filepath"
	"strings"

	"github.com/nyala/nyala/internal/diag"
)

// Fail prints a list that holds an error, and returns ErrFailed. For any other list it returns nil.
func (j *Job) Fail(faults *diag.List) error {
	if !faults.Failed() {
		return nil
	}
	fmt.Fprint(j.Output, faults.String())
	return ErrFailed
}

// Show spells a workspace path so that the user's editor can jump to it.
func (j *Job) Show(path string) string {
	if j.show == nil {
		return path
	}
	return j.show(j.locate(path))
}

// Stands notes that a staged file or directory stands for one of the user's.
func (j *Job) Stands(staged, file string) { j.origins[path.Clean(staged)] = file }

// Unstage shows the user's file for a path that a tool printed. The tool ran in the staged directory dir.
func (j *Job) Unstage(dir, printed string) (shown string, ours bool) {
	staged := path.Join(dir, filepath.ToSlash(printed))
	if filepath.IsAbs(printed) {
		staged = strings.TrimPrefix(path.Clean(filepath.ToSlash(printed)), filepath.ToSlash(j.Scratch)+"/")
	}
	for above := staged; above != path.Dir(above); above = path.Dir(above) {
		if origin, ok := j.origins[above]; ok {
			return j.Show(path.Join(origin, staged[len(above):])), true
		}
	}
	return printed, false
}

// UnstageLine is Unstage for a message that starts with a path and a colon.
func (j *Job) UnstageLine(dir, line string) (shown string, ours bool) {
	for i := range min(len(line), maxPrintedPath) {
		if line[i] != ':' {
			continue
		}
		if file, ours := j.Unstage(dir, line[:i]); ours {
			return file + line[i:], true
		}
	}
	return line, false
}

const maxPrintedPath = 4096
