package step

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// ErrFailed says that a step failed and the user has been told why.
var ErrFailed = errors.New("the step failed")

// A Command is one run of a tool.
type Command struct {
	Tool string // a path, absolute or relative to the working directory
	Args []string
	Dir  string   // in the scratch directory
	Env  []string // NAME=value; they beat the back end's, and HOME and TMPDIR are the step's own
	// Rewrite maps each line that the tool prints, without its newline, back to the user's files.
	// It returns false to drop the line.
	Rewrite func(line string) (string, bool)
}

// Abs makes a path of a record absolute, for a tool that starts in another directory.
func Abs(file string) string {
	abs, err := filepath.Abs(filepath.FromSlash(file))
	if err != nil {
		return file // with no working directory, the tool will not find it either
	}
	return abs
}

// Exec runs a command and passes on what it prints. It returns ErrFailed if the tool exits with a fault.
func (j *Job) Exec(c Command) error {
	if j.around == nil {
		return j.exec(j.ctx, c)
	}
	return j.around(j.ctx, func(ctx context.Context) error { return j.exec(ctx, c) })
}

func (j *Job) exec(ctx context.Context, c Command) error {
	tool := Abs(c.Tool)
	env, err := j.environment()
	if err = errors.Join(err, j.Mkdir("./"+c.Dir)); err != nil {
		return err
	}
	out := &lineWriter{to: j.Output, rewrite: c.Rewrite}
	cmd := exec.CommandContext(ctx, tool, c.Args...)
	cmd.Dir = j.Path(c.Dir)
	cmd.Env = slices.Concat(env, c.Env)
	cmd.Stdout, cmd.Stderr = out, out
	cmd.WaitDelay = 5 * time.Second
	if j.starting != nil {
		j.starting(cmd)
	}
	err = cmd.Run()
	out.flush()
	if j.ran != nil {
		j.ran(cmd)
	}
	var exit *exec.ExitError
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return ErrFailed
	case errors.As(err, &exit) && exit.Exited() && out.printed:
		return ErrFailed
	}
	return fmt.Errorf("%s: %w", filepath.Base(tool), err)
}

type lineWriter struct {
	to      io.Writer
	rewrite func(string) (string, bool)
	partial []byte
	printed bool
}

func (w *lineWriter) Write(p []byte) (int, error) {
	for line := range bytes.Lines(p) {
		w.partial = append(w.partial, line...)
		if line[len(line)-1] == '\n' {
			w.flush()
		}
	}
	return len(p), nil
}

func (w *lineWriter) flush() {
	if len(w.partial) == 0 {
		return
	}
	line, keep := strings.TrimSuffix(string(w.partial), "\n"), true
	w.partial = w.partial[:0]
	if w.rewrite != nil {
		line, keep = w.rewrite(line)
	}
	if keep {
		w.printed = true
		fmt.Fprintln(w.to, line)
	}
}
