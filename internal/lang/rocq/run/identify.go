package run

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/nyala/nyala/internal/lang/rocq/record"
	"github.com/nyala/nyala/internal/lang/rocq/resolve"
	"github.com/nyala/nyala/internal/step"
)

// identify writes the inventory of a Bazel toolchain. It runs once, and again when an installed file changes.
func identify(job *step.Job, t *record.Toolchain) error {
	if t.Compiler == "" {
		return fmt.Errorf("%w\n  hint: %s", resolve.ErrNoCompiler, resolve.InstallHint)
	}
	root, err := os.Getwd()
	if err != nil {
		return err
	}
	// This process is the action, so its environment is ours to set.
	os.Clearenv()
	err = errors.Join(os.Setenv("PATH", step.SystemPath), os.Setenv("XDG_DATA_DIRS", job.Scratch))
	for name, value := range t.Env {
		if name == "PATH" {
			dirs := filepath.SplitList(value)
			for i := range dirs {
				dirs[i] = step.Abs(dirs[i])
			}
			value = strings.Join(append(dirs, step.SystemPath), string(filepath.ListSeparator))
		}
		err = errors.Join(err, os.Setenv(name, value))
	}
	if err != nil {
		return err
	}
	inv, err := resolve.TakeInventory(t.Compiler, root, t.Others)
	if err != nil {
		return err
	}
	if err := inv.CheckCutoff(); err != nil {
		inv.NoCutoff = true
		fmt.Fprintf(job.Output, "nyala: warning: %s: %v\n", resolve.NoCutoffWords, err)
	}
	// The files of a toolchain that is given by label lie under the execution root, which differs from action to action.
	return job.PublishData(resolve.Relocate(inv, root), t.Output)
}
