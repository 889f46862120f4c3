package outdir

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"slices"
	"time"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/shell"
	"github.com/nyala/nyala/internal/step"
)

// Under nyala build a step prints nothing. It adds its events to a file, a line of JSON each, and the command shows them.
// Under plain Ninja it prints its log.

// An Outcome is how a step ended.
type Outcome string

// The outcomes, and the events that come before some of them.
const (
	Started  Outcome = "started"
	Command  Outcome = "command" // it is starting the one in Why
	Kept     Outcome = "kept"    // its stamp was right after all
	Restored Outcome = "restored"
	Revised  Outcome = "revised" // see plan.Revision
	Ran      Outcome = "ran"
	Failed   Outcome = "failed"
	Stopped  Outcome = "stopped" // by a signal, or as its inputs were saved again
)

// An Event is the start or the end of a step.
type Event struct {
	ID, Action, Subject string
	Outcome             Outcome
	Why                 []string `json:",omitempty"`
	Log                 []byte   `json:",omitempty"`
	// Stale says that a step was stopped as an input had changed, and that it does not start again.
	Stale   bool `json:",omitempty"`
	Process int  `json:",omitempty"`
}

// runVariable holds the runSettings that nyala build gives its steps.
const runVariable = "NYALA_RUN"

type runSettings struct {
	Events bool
	Style
}

// A Style says how the steps of one build run. None of it is in a key.
type Style struct {
	Color   bool
	Verbose bool          // tell each command, and keep its scratch directory
	Timeout time.Duration // none if zero
	Watched bool          // another build follows if an input changes
}

func inheritedSettings() (s runSettings) {
	_ = json.Unmarshal([]byte(os.Getenv(runVariable)), &s) // plain Ninja gives none
	return s
}

func (r *runner) send(e Event) error {
	e.ID, e.Action, e.Subject = r.node.id, r.node.action, r.node.subject
	f, err := os.OpenFile(r.path(eventsFile), os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	return errors.Join(json.NewEncoder(f).Encode(e), f.Close())
}

func (r *runner) started(why []string) {
	if r.settings.Events {
		_ = r.send(Event{Outcome: Started, Why: why, Process: os.Getpid()}) // the end reports a failure
	}
}

// tellCommand sends a line that does in a shell what the step is about to.
func (r *runner) tellCommand(cmd *exec.Cmd) {
	line := fmt.Sprintf("(cd %s && %s)", shell.Quote(cmd.Dir), shell.Quote(slices.Concat([]string{"env", "-i"}, cmd.Environ(), []string{cmd.Path}, cmd.Args[1:])...))
	_ = r.send(Event{Outcome: Command, Why: []string{line}}) // the end reports a failure
}

// finish tells how the step ended.
func (r *runner) finish(ctx context.Context, outcome Outcome, err error) error {
	again := r.settings.Watched && host.StampOf(r.againFile(r.node.id)).Exists()
	if err != nil {
		if outcome = Failed; ctx.Err() != nil && !r.timedOut || r.settings.Watched && (again || errors.As(err, &changedError{})) {
			outcome = Stopped
		} else {
			diag.Print(r.log, err, ErrReported, step.ErrFailed)
		}
		err = ErrReported
	}
	if r.settings.Events && r.send(Event{Outcome: outcome, Stale: outcome == Stopped && !again, Log: []byte(r.log.portable())}) == nil {
		return err
	}
	switch outcome {
	case Restored:
		fmt.Fprintln(r.messages, "restored from the cache")
	case Revised:
		fmt.Fprintf(r.messages, "only needed to %s\n", r.node.revision[revisingAction])
	}
	_, errPrint := r.messages.Write(diag.Plain(r.log.text.Bytes()))
	return errors.Join(err, errPrint)
}

// An eventReader follows the events of one run of Ninja.
type eventReader struct {
	*Dir
	file    *os.File
	pending []byte
	running map[string]Event
	show    func(Event)
}

func (d *Dir) followEvents(show func(Event)) (*eventReader, error) {
	f, err := os.OpenFile(d.path(eventsFile), os.O_RDWR|os.O_CREATE|os.O_TRUNC, 0o666)
	return &eventReader{Dir: d, file: f, running: map[string]Event{}, show: show}, err
}

// drain shows the events that are new.
func (r *eventReader) drain() {
	more, _ := io.ReadAll(r.file) // a step whose end is lost counts as stopped
	r.pending = append(r.pending, more...)
	for {
		line, rest, whole := bytes.Cut(r.pending, []byte{'\n'})
		if !whole {
			return
		}
		r.pending = rest
		var e Event
		if json.Unmarshal(line, &e) != nil {
			continue
		}
		r.overtaken = r.overtaken || e.Stale
		if e.Outcome == Started {
			r.running[e.ID] = e
		} else if e.Outcome != Command {
			delete(r.running, e.ID)
		}
		for i, why := range e.Why {
			e.Why[i] = r.showLog(why)
		}
		e.Log = []byte(r.showLog(string(e.Log)))
		r.show(e)
	}
}

// close ends the steps that were killed before they could tell.
func (r *eventReader) close() error {
	r.drain()
	for _, id := range slices.Sorted(maps.Keys(r.running)) {
		e := r.running[id]
		e.Outcome, e.Why = Stopped, nil
		e.Log, _ = os.ReadFile(r.logFile(id)) // it may have printed nothing
		r.show(e)
	}
	return errors.Join(r.file.Close(), remove(r.file.Name()))
}
