package run

import (
	"encoding/json"
	"errors"
	"maps"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang/lambdapi/project"
	"github.com/nyala/nyala/internal/lang/lambdapi/record"
	"github.com/nyala/nyala/internal/lang/lambdapi/resolve"
	"github.com/nyala/nyala/internal/step"
)

// checkLibrary checks the installed modules with one first part, and what they require. It leaves a record
// for each. A module that fails does not fail the step, but only those that need it.
func checkLibrary(job *step.Job, library *record.Library) error {
	modules, err := resolve.LoadLibrary(library.Library, slices.Sorted(maps.Keys(library.Sources)), func(file string) ([]byte, error) {
		return job.ReadSource(library.Sources[file].Location())
	})
	if err != nil {
		return err
	}
	if err := os.MkdirAll(library.Output, 0o777); err != nil {
		return err
	}
	failures := map[*resolve.Module]string{}
	for i, knot := range graph.Components(modules, func(m *resolve.Module) []*resolve.Module { return m.Needs }) {
		for _, m := range knot {
			base := path.Join(library.Output, string(m.Path))
			rec := &record.Module{
				Module: m.Name, Src: library.Sources[m.Source()], Object: base + project.ObjectSuffix, Traits: base + record.TraitsSuffix,
				Checker: library.Checker, FromLibrary: true,
			}
			for _, dep := range m.Needs {
				rec.Deps = append(rec.Deps, record.RecordIn(library.Output, dep.Path))
				if slices.Contains(knot, dep) {
					rec.Failure = rec.Src.Path + ": error: import cycle through " + m.Name + "\n"
				} else if failures[dep] != "" {
					rec.Failure = failures[dep]
				}
			}
			if rec.Failure == "" {
				if rec.Failure, err = tryCheck(job, rec, strconv.Itoa(i)); err != nil {
					return err
				}
			}
			rec.Checker = record.Checker{} // its users must not depend on where Why3 is set up
			if failures[m] = rec.Failure; rec.Failure != "" {
				rec.Deps = nil
			}
			data, err := json.Marshal(rec)
			if err == nil {
				err = job.PublishData(data, record.RecordIn(library.Output, m.Path))
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// tryCheck returns what a failed check printed. Anything but the checker's own verdict is an error, lest it be cached.
func tryCheck(job *step.Job, rec *record.Module, dir string) (failure string, err error) {
	var printed strings.Builder
	output := job.Output
	job.Output = &printed
	err = check(job, rec, dir)
	job.Output = output
	if errors.Is(err, step.ErrFailed) && printed.Len() > 0 {
		failure, err = printed.String(), nil
	}
	return failure, errors.Join(err, os.RemoveAll(job.Path(dir)))
}
