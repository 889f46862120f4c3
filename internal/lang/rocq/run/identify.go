package run

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang/rocq/record"
	"github.com/nyala/nyala/internal/lang/rocq/resolve"
	"github.com/nyala/nyala/internal/parallel"
	"github.com/nyala/nyala/internal/pin"
	"github.com/nyala/nyala/internal/step"
)

// enter gives this process, which is the action, the environment of a toolchain. It returns the execution root.
func enter(job *step.Job, t *record.Toolchain) (string, error) {
	if t.Compiler == "" {
		return "", fmt.Errorf("%w\n  hint: %s", resolve.ErrNoCompiler, resolve.InstallHint)
	}
	root, err := os.Getwd()
	if err != nil {
		return "", err
	}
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
	return root, err
}

// ask notes which compiler a script starts, and the state of its files, which Bazel may not be watching.
func ask(job *step.Job, t *record.Toolchain) error {
	root, err := enter(job, t)
	if err != nil {
		return err
	}
	state, err := resolve.StateOf(t.Compiler, root)
	if err != nil {
		return err
	}
	return job.PublishData([]byte(state), t.Answer)
}

// identify writes the inventory of a Bazel toolchain. It runs once, and again when an installed file changes.
func identify(job *step.Job, t *record.Toolchain) error {
	root, err := enter(job, t)
	if err != nil {
		return err
	}
	onClient := pin.OnClient(job.ID)
	if !onClient && len(t.Origins) > 0 {
		if err := t.Origins.Take(t.Files).Check(); err != nil {
			return err
		}
	}
	var inv *resolve.Inventory
	var manifest []byte
	parallel.Do(func() { inv, err = resolve.TakeInventory(t.Compiler, root) }, func() {
		others := slices.DeleteFunc(slices.Clone(t.Files), func(file string) bool { return filepath.Ext(file) == ".vo" })
		manifest, _ = json.Marshal(t.Origins.Take(others)) // it is plain data
	})
	if err == nil {
		err = checkWatched(t, inv, onClient)
	}
	if err != nil {
		return err
	}
	inv.Others = fmt.Sprintf("%x", sha256.Sum256(manifest))
	if inv.NoCutoff {
		fmt.Fprintf(job.Output, "nyala: warning: %s: %v\n", resolve.NoCutoffWords, inv.WhyNoCutoff)
	}
	// The files of a toolchain that is given by label lie under the execution root, which differs from action to action.
	return errors.Join(job.PublishData(resolve.Relocate(inv, root), t.Output), job.PublishData(manifest, t.Pins))
}
