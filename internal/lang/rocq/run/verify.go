package run

import (
	"cmp"
	"encoding/json"
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/record"
	"github.com/nyala/nyala/internal/lang/rocq/resolve"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// verify fails if a target does not declare all that its source imports. It then writes the record of
// the installation for the compile action, with the facts of only those libraries that the module and its dependencies use.
// So upgrading another library repeats this step and no compilation.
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
	pins := d.Check(&inv, &faults)
	// A worker that lacks a library must be refused as that, and not blame the source.
	if err := cmp.Or(checkVerifier(job, v, &inv, pins), job.Fail(&faults)); err != nil {
		return err
	}
	for _, dep := range deps {
		var theirs pinned
		if err := job.Record(dep.Installation, &theirs); err != nil {
			return err
		}
		pins.Absorb(theirs.Pins)
	}
	data, _ := json.Marshal(pinned{inv.Installation, pins}) // it is plain data
	return job.PublishData(data, m.Installation)
}

// namesakes picks from a project's modules those that verify must know of: the ones whose last name another module has too.
// If deps lack any other, its import finds nothing, and fails anyway. So most new modules leave the result as it is.
func namesakes(job *step.Job, whole *record.WholeRoster) error {
	var inv resolve.Inventory
	parts, err := step.Records[record.Roster](job, whole.Parts)
	if err = errors.Join(err, job.Record(whole.Inventory, &inv)); err != nil {
		return err
	}
	r := whole.Roster
	for _, part := range parts {
		r.Files, r.Names = append(r.Files, part.Files...), append(r.Names, part.Names...)
	}
	r.Files, r.Names = lang.Set(r.Files), lang.Set(r.Names)
	if d, err := project.ParseDialect(whole.Version); err != nil || d.Renamed == inv.Dialect().Renamed {
		ofFile := func(file string) string { return workspace.Stem(path.Base(file)) }
		count := map[string]int{}
		for _, name := range strings.Fields(inv.LastNames) {
			count[name]++
		}
		for _, file := range r.Files {
			count[ofFile(file)]++
		}
		for _, name := range r.Names {
			count[qualid.Last(name)]++
		}
		r.Files = slices.DeleteFunc(r.Files, func(file string) bool { return count[ofFile(file)] == 1 })
		r.Names = slices.DeleteFunc(r.Names, func(name string) bool { return count[qualid.Last(name)] == 1 })
	}
	// An empty list has one spelling.
	r.Files, r.Names = append([]string{}, r.Files...), append([]string{}, r.Names...)
	data, _ := json.Marshal(r) // it is plain data
	return job.PublishData(data, whole.Output)
}
