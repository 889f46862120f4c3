package cli

import (
	"bufio"
	"fmt"
	"path/filepath"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

func (a *app) printLines(lines []string) error {
	out := bufio.NewWriter(a.stdout)
	for _, line := range lines {
		_, _ = out.WriteString(diag.Printable(line) + "\n") // Flush reports a failure
	}
	return out.Flush()
}

// wrote returns a line for each file that a command wrote.
func (a *app) wrote(root string, files []string) []string {
	lines := make([]string, len(files))
	for i, file := range files {
		lines[i] = fmt.Sprint("wrote ", workspace.Rel(a.dir, filepath.Join(root, file)))
	}
	return lines
}

// report prints what has not been printed of an error.
func (a *app) report(err error) { diag.Print(a.stderr, err, errReported, step.ErrFailed) }
