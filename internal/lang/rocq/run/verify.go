package run

import (
	"cmp"
	"encoding/json"
	"errors"
	"path"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/record"
	"github.com/nyala/nyala/internal/lang/rocq/resolve"
	"github.com/nyala/nyala/internal/step"
)

// verify fails if a target does not declare all that its source imports. It then writes the record of
// the installation for the compile action, with the facts of only those libraries that the module uses.
// So adding a module, or upgrading another library, repeats this step and no compilation.
func verify(job *step.Job, v *record.Verify) error {
	var (
		m      record.Module
		p      record.Project
		roster record.Roster
		inv    resolve.Inventory
		faults diag.List
	)
	if err := errors.Join(job.Record(v.Module, &m), job.Record(v.Inventory, &inv), job.Record(v.Roster, &roster)); err != nil {
		return err
	}
	deps, err := step.Records[record.Module](job, m.Deps)
	if err = errors.Join(err, job.Record(m.Project, &p)); err != nil {
		return err
	}
	d := resolve.Declaration{
		Label: v.Label, Version: p.Version, Options: project.OptionsOf(path.Clean(p.Dir), slices.Concat(p.Args, m.Flags), &faults),
		Source: m.Source, Data: m.Data, Deps: map[string]string{}, Overridden: v.Overridden,
		Files: roster.Files, Names: roster.Names, Buildable: roster.Plugins, Read: job.ReadSource,
	}
	plugins, err := step.Closure(job, m.Plugins, func(p *record.Plugin) []string { return p.Deps })
	if err != nil {
		return err
	}
	for _, p := range plugins {
		d.Plugins = append(d.Plugins, p.Output)
	}
	s := &stage{Job: job, projects: map[string]*project.Options{}}
	for _, dep := range deps {
		if d.Deps[dep.Source.Path], err = s.name(dep); err != nil {
			return err
		}
	}
	data, err := json.Marshal(struct {
		resolve.Installation
		Facts []string `json:"facts"`
	}{inv.Installation, d.Check(&inv, &faults)})
	if err = cmp.Or(job.Fail(&faults), err); err != nil {
		return err
	}
	return job.PublishData(data, m.Installation)
}
