// Package step stages and runs one compiler step, in the same way under Bazel and Ninja.
//
// A step works in a fresh scratch directory that holds only what it declared, and then publishes its
// outputs. The working directory is the workspace root under Ninja and the execution root under Bazel,
// and the paths in records are relative to it.
package step

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/nyala/nyala/internal/diag"
)

// A File is a source or an input of a step.
type File struct {
	Path string `json:"path"`           // its place in the workspace
	Real string `json:"real,omitempty"` // where it is read, if elsewhere: Bazel's generated and external files
}

// Files describes files that are read where they lie in the workspace.
func Files(paths []string) (files []File) {
	for _, path := range paths {
		files = append(files, File{Path: path})
	}
	return files
}

// Location returns the path to read.
func (f File) Location() string {
	if f.Real != "" {
		return f.Real
	}
	return f.Path
}

// A Job is one step being run.
type Job struct {
	Action  string
	ID      string    // the record that the action is done to
	Args    []string  // what the user gave to bazel run
	Scratch string    // an absolute, empty directory, removed afterwards
	Output  io.Writer // for messages to the user
	Color   bool      // they may hold a terminal's escapes

	ctx           context.Context
	lookup        func(id string) ([]byte, error)
	show          func(path string) string
	staging       func(file string) error
	locate        func(file string) string
	env           []string
	ran, starting func(*exec.Cmd)
	revisable     func()
	around        func(context.Context, func(context.Context) error) error
	temp          string            // the commands' TMPDIR, once there is one
	made          map[string]bool   // staged directories
	origins       map[string]string // the user's file or directory that a staged path stands for
}

// Config says how a Job meets its back end.
type Config struct {
	Action, ID string
	Args       []string
	TempDir    string                          // the parent of the scratch directory; the system's if empty
	Lookup     func(id string) ([]byte, error) // finds a record; by default the ID is a file
	Show       func(path string) string        // spells a workspace path for the user; by default as it is
	Staging    func(file string) error         // is told of each file before it is linked, copied or read; may be nil
	Env        []string                        // NAME=value, for every command
	Ran        func(*exec.Cmd)                 // is told of each command when it has ended; may be nil
	Locate     func(file string) string        // says where a file of the workspace really lies; by default at its path
	// Starting, if not nil, is told of each command before it starts. The scratch directory is then kept, so that the command can be repeated.
	Starting  func(*exec.Cmd)
	Color     bool
	Revisable func() // is told of AllowRevision; nil if the step has no revision
	Output    io.Writer
	// Around, if not nil, is given each command to run, and has the last word on how it ended.
	Around func(ctx context.Context, run func(context.Context) error) error
}

// Run makes a Job, hands it to do, and removes its scratch directory. Ending ctx stops the compiler.
func Run(ctx context.Context, c Config, do func(*Job) error) error {
	scratch, err := os.MkdirTemp(c.TempDir, "nyala-")
	if err != nil {
		return err
	}
	if c.Starting == nil {
		defer os.RemoveAll(scratch)
	}
	// Compilers print resolved paths, which must match Scratch to be mapped back.
	if scratch, err = filepath.Abs(scratch); err == nil {
		scratch, err = filepath.EvalSymlinks(scratch)
	}
	if err != nil {
		return err
	}
	j := &Job{
		Action: c.Action, ID: c.ID, Args: c.Args, Scratch: scratch, Output: c.Output, Color: c.Color, starting: c.Starting,
		ctx: ctx, lookup: c.Lookup, show: c.Show, staging: c.Staging, locate: c.Locate, env: c.Env, ran: c.Ran, revisable: c.Revisable, around: c.Around,
		made: map[string]bool{}, origins: map[string]string{},
	}
	defer func() {
		if j.temp != j.Path(PrivateDir) && c.Starting == nil {
			_ = os.RemoveAll(j.temp) // it is the system's to clear
		}
	}()
	if j.staging == nil {
		j.staging = func(string) error { return nil }
	}
	if j.locate == nil {
		j.locate = func(file string) string { return file }
	}
	if j.lookup == nil {
		j.lookup = os.ReadFile
	}
	// A located fault needs no further words.
	err = do(j)
	if fault := (*diag.Diagnostic)(nil); errors.As(err, &fault) {
		fmt.Fprintln(j.Output, fault.Error())
		return ErrFailed
	}
	return err
}
