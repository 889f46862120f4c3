package lambdapi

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
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// checkLibrary checks the installed modules with one first part, and what they require. It leaves a record
// for each. A module that fails does not fail the step, but only those that need it.
func checkLibrary(job *step.Job) error {
	var library libraryRecord
	if err := job.Record(job.ID, &library); err != nil {
		return err
	}
	modules, err := library.scan(job)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(library.Output, 0o777); err != nil {
		return err
	}
	failures := map[*module]string{}
	for i, knot := range graph.Components(modules, func(m *module) []*module { return m.deps }) {
		for _, m := range knot {
			base := path.Join(library.Output, string(m.path))
			record := &moduleRecord{
				Module: m.Name, Src: library.Sources[m.Source()], Object: base + objectSuffix, Traits: base + traitsSuffix,
				Checker: library.Checker, FromLibrary: true,
			}
			for _, dep := range m.deps {
				record.Deps = append(record.Deps, recordIn(library.Output, dep.path))
				if slices.Contains(knot, dep) {
					record.Failure = record.Src.Path + ": error: import cycle through " + m.Name + "\n"
				} else if failures[dep] != "" {
					record.Failure = failures[dep]
				}
			}
			if record.Failure == "" {
				if record.Failure, err = tryCheck(job, record, strconv.Itoa(i)); err != nil {
					return err
				}
			}
			record.Checker = checker{} // its users must not depend on where Why3 is set up
			if failures[m] = record.Failure; record.Failure != "" {
				record.Deps = nil
			}
			data, err := json.Marshal(record)
			if err == nil {
				err = job.PublishData(data, recordIn(library.Output, m.path))
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// tryCheck returns what a failed check printed. Anything but the checker's own verdict is an error, lest it be cached.
func tryCheck(job *step.Job, record *moduleRecord, dir string) (failure string, err error) {
	var printed strings.Builder
	output := job.Output
	job.Output = &printed
	err = check(job, record, dir)
	job.Output = output
	if errors.Is(err, step.ErrFailed) && printed.Len() > 0 {
		failure, err = printed.String(), nil
	}
	return failure, errors.Join(err, os.RemoveAll(job.Path(dir)))
}

// scan returns the library's modules and all that they require. The source of each is its key in Sources.
func (l *libraryRecord) scan(job *step.Job) ([]*module, error) {
	var modules []*module
	byPath := map[modPath]*module{}
	find := func(p modPath) *module {
		for _, suffix := range sourceSuffixes {
			if _, ok := l.Sources[string(p)+suffix]; ok && byPath[p] == nil {
				byPath[p] = &module{Module: graph.Module{Name: p.String(), Sources: []string{string(p) + suffix}}, path: p}
				modules = append(modules, byPath[p])
			}
		}
		return byPath[p]
	}
	for _, file := range slices.Sorted(maps.Keys(l.Sources)) {
		if p := modPath(workspace.Stem(file)); p.library() == l.Library {
			find(p)
		}
	}
	for i := 0; i < len(modules); i++ { // the list grows
		m := modules[i]
		data, err := job.ReadSource(l.Sources[m.Source()].Location())
		if err != nil {
			return nil, err
		}
		m.scan = scanSource(m.Source(), data)
		for _, r := range m.requires {
			if dep := find(r.path); dep != nil {
				m.deps = append(m.deps, dep)
			}
		}
	}
	respell(modules, find)
	return modules, nil
}
