package outdir

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/plan"
)

// planAround plans what is sound. Planning can find further faults, such as a missing compiler, and is then done again.
func (d *Dir) planAround(loaded *lang.Loaded) (*plan.Plan, sealed) {
	for {
		p, errs := &plan.Plan{Options: d.Options.Options}, loaded.Faults().Errors
		loaded.Each(func(part lang.Part) { part.Plan(p.For(part.Language.Name)) })
		if len(errs) > 0 {
			for _, goal := range lang.Set(append([]string{plan.DefaultGoal}, p.Goals...)) {
				p.For("").Add(&plan.Step{Action: "report", Module: "the faults", Goal: goal, Faults: errs, Last: true})
			}
		}
		nodes := seal(loaded.Workspace, p)
		if !loaded.Block() && len(loaded.Faults().Errors) == len(errs) {
			pinPlaces(loaded, errs)
			return p, nodes
		}
	}
}

// pinPlaces has any edit count in the files that errors tell of, since it can move a line. Notes tell of the blocked modules.
func pinPlaces(loaded *lang.Loaded, errs []*diag.Diagnostic) {
	if len(errs) == 0 {
		return
	}
	for _, fault := range errs {
		loaded.Host.Pin(loaded.Abs(fault.Pos.File))
	}
	for _, m := range loaded.Graph.Modules() {
		if slices.ContainsFunc(m.Faults, func(d *diag.Diagnostic) bool { return len(d.Notes) > 0 }) {
			for _, file := range m.Sources {
				loaded.Host.Pin(loaded.Abs(file))
			}
		}
	}
}

// standIn makes a blocked step fit for the manifest. Its fault may be a path that Ninja cannot carry, or an output that is taken.
func standIn(root string, s *plan.Step, makers map[string]*plan.Step) {
	s.Record = &plan.Record{ID: fmt.Sprintf("%q", append([]string{s.Goal, s.Module}, s.Files...))}
	s.Module, s.Files = diag.Printable(s.Module), slices.Clone(s.Files)
	for i, file := range s.Files {
		s.Files[i] = diag.Printable(file)
	}
	s.Outputs = slices.DeleteFunc(s.Outputs, func(out string) bool {
		return outputFault(root, out, diag.Pos{}) != nil || makers[out] != nil || hasControl(out)
	})
}

// placesOf returns where some errors stand among all.
func placesOf(errs []*diag.Diagnostic, all *lang.Faults) (places []int) {
	for _, fault := range errs {
		i, _ := slices.BinarySearchFunc(all.Errors, fault, diag.Compare)
		places = append(places, i)
	}
	return places
}

// faulty reports whether the workspace had an error when the manifest was written. The steps for those come last.
func (d *Dir) faulty() bool {
	entries := d.Entries()
	return len(entries) > 0 && entries[len(entries)-1].Faults != nil
}

// Faults returns the errors that the manifest was written with, or nil if there were none.
func (d *Dir) Faults() (*lang.Faults, error) {
	if !d.faulty() {
		return nil, nil
	}
	if d.faults != nil {
		return d.faults, nil
	}
	faults := &lang.Faults{}
	return faults, d.readJSON(faultsFile, faults)
}

// refuse does a blocked step.
func (r *runner) refuse(n *node) error {
	var faults lang.Faults
	if err := r.readJSON(faultsFile, &faults); err != nil {
		return err
	}
	var places []int
	for _, text := range n.faults {
		place, _ := strconv.Atoi(text) // damage gives another fault's message, and never a pass
		places = append(places, place)
	}
	fmt.Fprint(r.messages, r.view.Format(faults.At(places)))
	return ErrReported
}
