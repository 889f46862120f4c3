package step

import (
	"errors"
	"io"
	"os"
)

// A Log takes a step's messages, and can forget them.
type Log interface {
	io.Writer
	Reset()
}

// StartOver empties the scratch directory and, if Output is a Log, takes back the messages so far.
func (j *Job) StartOver() error {
	if log, ok := j.Output.(Log); ok {
		log.Reset()
	}
	clear(j.made)
	clear(j.origins)
	return errors.Join(os.RemoveAll(j.Scratch), os.Mkdir(j.Scratch, 0o700))
}

// Revisable reports whether the back end can revise the step's outputs later; see plan.Revision.
func (j *Job) Revisable() bool { return j.revisable != nil }

// AllowRevision says that the step has taken nothing from the whole of its inputs that revising does not take again.
func (j *Job) AllowRevision() {
	if j.revisable != nil {
		j.revisable()
	}
}
