// Package generate makes the sources that a project does not check in, for any language.
// A recipe's command runs in a scratch copy of its inputs, and only its named outputs are kept.
package generate

import (
	"errors"
	"fmt"
	"os"
	"path"
	"strings"

	"github.com/nyala/nyala/internal/step"
)

// A Record is a recipe as a step is told it. rules/private/generate.bzl writes the same JSON for Bazel.
type Record struct {
	Dir     string            `json:"dir"`
	Command string            `json:"command"`
	Inputs  []step.File       `json:"inputs"`
	Files   map[string]string `json:"files"`
	Outputs []step.File       `json:"outputs"`
}

// Actions holds the one step.
var Actions = step.Actions{"generate": step.On(run)}

// Variables are those that tell OCaml's and Rocq's tools where their parts are. They reach every recipe.
var Variables = []string{"CAML_LD_LIBRARY_PATH", "COQBIN", "COQCORELIB", "COQLIB", "OCAMLFIND_CONF", "OCAMLLIB", "OCAMLPATH", "ROCQLIB", "ROCQRUNTIMELIB"}

const treeDir = "tree"

func run(job *step.Job, r *Record) error {
	var err error
	for _, file := range r.Inputs {
		if _, replaced := r.Files[file.Path]; !replaced {
			err = errors.Join(err, job.Copy(file.Location(), path.Join(treeDir, file.Path)))
		}
	}
	for file, text := range r.Files {
		err = errors.Join(err, job.Write(path.Join(treeDir, file), []byte(text)))
	}
	for _, file := range r.Outputs {
		err = errors.Join(err, job.Mkdir(path.Join(treeDir, path.Dir(file.Path))))
	}
	if err != nil {
		return err
	}
	if err := job.Exec(step.Command{
		Tool: "/bin/sh", Args: []string{"-c", r.Command}, Dir: path.Join(treeDir, r.Dir),
		Rewrite: func(line string) (string, bool) { return strings.ReplaceAll(line, job.Path(treeDir)+"/", ""), true },
	}); err != nil {
		return err
	}
	for _, file := range r.Outputs {
		staged := path.Join(treeDir, file.Path)
		data, err := os.ReadFile(job.Path(staged))
		if err != nil {
			return fmt.Errorf("the command did not write %s", file.Path)
		}
		if err := job.PublishData(data, file.Location()); err != nil {
			return err
		}
	}
	return nil
}
