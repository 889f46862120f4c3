package outdir

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path"
	"runtime"
	"strconv"
	"strings"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/plan"
)

// deepGraph is the number of steps from which a chain might overflow Ninja's usual stack.
const deepGraph = 10000

// A Request says what to build. It names no step that is blocked.
type Request struct {
	Goals []string
	// Keys, if not nil, are the steps to run in place of all those of the goals.
	Keys      []string
	Jobs      int // one for each core if zero
	KeepGoing bool
}

// Build runs Ninja on the sound steps of a refreshed manifest.
func (d *Dir) Build(ctx context.Context, r Request, stdout io.Writer) error {
	if d.stillBuilt(r.Goals) {
		_, err := fmt.Fprintln(stdout, "nyala: no work to do.")
		return err
	}
	jobs := r.Jobs
	if jobs <= 0 {
		jobs = runtime.NumCPU()
	}
	args := []string{"-j", strconv.Itoa(jobs)}
	if r.KeepGoing {
		args = append(args, "-k", "0")
	}
	if err := d.ninja(ctx, r, args, stdout); err != nil || r.Keys != nil {
		return err
	}
	return d.noteBuilt(r.Goals)
}

// OutOfDate returns the keys of the steps that a build might run. Some may turn out to be needless.
func (d *Dir) OutOfDate(ctx context.Context, r Request) (map[string]bool, error) {
	var commands bytes.Buffer
	if err := d.ninja(ctx, r, []string{"-n", "-v"}, &commands); err != nil {
		return nil, err
	}
	keys := map[string]bool{}
	for line := range strings.Lines(commands.String()) {
		if _, stamp, ok := strings.Cut(line, " step "); ok {
			keys[path.Base(strings.ReplaceAll(strings.TrimSpace(stamp), `\`, "/"))] = true
		}
	}
	return keys, nil
}

func (d *Dir) ninja(ctx context.Context, r Request, args []string, stdout io.Writer) error {
	tool, err := exec.LookPath("ninja")
	if err != nil {
		if tool, err = exec.LookPath("ninja-build"); err != nil {
			return diag.Errorf(diag.Pos{}, "Ninja is not on PATH").Hintf("install it: apt install ninja-build, or brew install ninja")
		}
	}
	if r.Keys == nil {
		args = append(args, "-f", plan.StepsFile)
		for _, goal := range r.Goals {
			if d.faulty() {
				goal = plan.Sound(goal)
			}
			args = append(args, goal)
		}
	} else {
		// The choice goes into a file, as a command line has a limit.
		choice := []byte("include " + plan.StepsFile + "\nbuild .choice: phony")
		for _, key := range r.Keys {
			choice = append(choice, " "+plan.Stamp(key)...)
		}
		if _, err := atomicfile.Write(d.path(choiceFile), append(choice, '\n')); err != nil {
			return err
		}
		args = append(args, "-f", choiceFile, ".choice")
	}
	if len(d.Entries()) > deepGraph {
		widenStack()
	}
	cmd := exec.CommandContext(ctx, tool, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = d.path("."), stdout, d.messages
	cmd.Env = append(os.Environ(), showFromVariable+"="+d.view.Dir)
	prepare(cmd, d.lock.File)
	err = cmd.Run()
	if exit := (*exec.ExitError)(nil); errors.As(err, &exit) && exit.Exited() || ctx.Err() != nil {
		return ErrReported
	} else if err != nil {
		return fmt.Errorf("ninja: %w", err)
	}
	return nil
}
