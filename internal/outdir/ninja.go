package outdir

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/plan"
)

// deepGraph is the number of steps from which a chain might overflow Ninja's usual stack.
const deepGraph = 10000

// A Request says what to build. It names no step that is blocked.
type Request struct {
	Goals []string
	// IDs, if not nil, are the steps to run in place of all those of the goals.
	IDs       []string
	Jobs      int // one for each core if zero
	KeepGoing bool
	Style
	// Saves, if not nil, brings the files that are saved during the build.
	Saves <-chan []string
}

// An Observer follows a build. Its methods are called one at a time.
type Observer interface {
	// Expect gives the number of steps that may still end.
	Expect(steps int)
	Event(Event)
	// Tick is called many times a second.
	Tick()
}

// maxRounds is how often Ninja is started for one build.
const maxRounds = 3

// Build has Ninja run the sound steps that are due. It passes only when an audit then finds them all done.
func (d *Dir) Build(ctx context.Context, r Request, o Observer) error {
	if _, err := d.cache(); err != nil {
		return err
	}
	for round := 0; ; round++ {
		due, err := d.Due(r)
		if err != nil || len(due) == 0 {
			return err
		} else if round == maxRounds {
			return diag.Errorf(diag.Pos{}, "the outputs keep changing after they are built").Hintf("stop what else writes to %s", plan.OutDir)
		}
		o.Expect(len(due))
		if err := errors.Join(d.ninja(ctx, r, o, r.wantsCrew(len(due))), d.audit(false)); err != nil {
			return err
		}
	}
}

// ServeCommand is the argument that makes this program one of a crew; see crew_unix.go.
const ServeCommand = "serve-steps"

func (r Request) jobs() int { return cmp.Or(r.Jobs, runtime.NumCPU()) }

// wantsCrew reports whether a crew pays. A step that may have to be stopped alone gets a runner of its own.
func (r Request) wantsCrew(steps int) bool {
	return handOver != "" && steps > r.jobs() && !r.Watched && r.Timeout == 0
}

func (d *Dir) ninjaArguments(r Request, crew bool) ([]string, error) {
	args := []string{"--quiet", "-j", strconv.Itoa(r.jobs()), "-f", choiceFile}
	if r.KeepGoing {
		args = append(args, "-k", "0")
	}
	choice := []byte("include " + plan.StepsFile + "\n")
	if crew {
		choice = append(choice, plan.RunnerVariable+" = "+strings.ReplaceAll(handOver, "$", "$$")+"\n"...)
	}
	// The choice goes into a file, as a command line has a limit.
	choice = append(choice, "build .choice: phony"...)
	for _, id := range r.IDs {
		choice = append(choice, " "+plan.Stamp(id)...)
	}
	if r.IDs == nil {
		for _, goal := range r.Goals {
			if d.faulty() {
				goal = plan.Sound(goal)
			}
			choice = append(choice, " "+goal...)
		}
	}
	_, err := atomicfile.Write(d.path(choiceFile), append(choice, '\n'))
	return append(args, ".choice"), err
}

func (d *Dir) ninja(ctx context.Context, r Request, o Observer, crew bool) error {
	tool, err := exec.LookPath("ninja")
	if err != nil {
		if tool, err = exec.LookPath("ninja-build"); err != nil {
			return diag.Errorf(diag.Pos{}, "Ninja is not on PATH").Hintf("install it: apt install ninja-build, or brew install ninja")
		}
	}
	args, err := d.ninjaArguments(r, crew)
	if err != nil {
		return err
	}
	if len(d.Entries()) > deepGraph {
		widenStack()
	}
	events, err := d.followEvents(o.Event)
	if err = errors.Join(err, remove(d.path(haltFile))); err != nil {
		return err
	}
	var printed bytes.Buffer
	cmd := exec.CommandContext(ctx, tool, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = d.path("."), &printed, &printed
	cmd.Env = append(os.Environ(), runVariable+"="+string(plan.NewRecord(runVariable, runSettings{true, r.Style}).JSON))
	prepare(cmd, d.lock.File)
	ended := make(chan error)
	go func() { ended <- d.runNinja(cmd, r, crew) }()
	ticks := time.NewTicker(40 * time.Millisecond)
	defer ticks.Stop()
	for {
		select {
		case <-ticks.C:
			events.drain()
			o.Tick()
		case files := <-r.Saves:
			events.drain()
			d.overtake(files, events.running)
		case err := <-ended:
			errEvents := events.close()
			d.passOn(printed.String())
			if exit := (*exec.ExitError)(nil); errors.As(err, &exit) && exit.Exited() || ctx.Err() != nil {
				return ErrReported
			} else if err != nil {
				return fmt.Errorf("ninja: %w", err)
			}
			return errEvents
		}
	}
}

func (d *Dir) runNinja(cmd *exec.Cmd, r Request, crew bool) error {
	if !crew {
		return cmd.Run()
	}
	dismiss, err := d.hire(r.jobs(), cmd)
	if err == nil {
		err = cmd.Run()
	}
	fmt.Fprint(cmd.Stderr, dismiss())
	return err
}

// passOn prints what Ninja said, less what the events have told: its own errors, and those of a runner that crashed.
func (d *Dir) passOn(printed string) {
	for line := range strings.Lines(printed) {
		told := strings.Contains(line, plan.StampDir+"/") && !strings.HasPrefix(line, "ninja: ")
		if !told && !strings.HasPrefix(line, "ninja: no work") && (!strings.HasPrefix(line, "ninja: build stopped") || strings.Contains(line, "(")) {
			fmt.Fprint(d.messages, line)
		}
	}
}
