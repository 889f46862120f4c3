package outdir

import (
	"io"
	"os"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/manifest"
	"github.com/nyala/nyala/internal/parallel"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/workspace"
)

// rewire completes a state for edits that have changed the outlines of some sources, if their languages can say what each
// does to the plan. The result is that of planning again, but for the order of the steps, and for records that nothing needs.
func (d *Dir) rewire(next *state, edited []string, digests map[string]workspace.Digest) bool {
	if len(edited) == 0 {
		return true
	} else if d.faulty() || slices.ContainsFunc(d.Options.Goals, func(goal string) bool { return goal != plan.DefaultGoal }) {
		return false
	}
	var table, steps []byte
	var errTable, errSteps error
	parallel.Do(
		func() { table, errTable = readWithRoom(d.path(recordsFile)) },
		func() { steps, errSteps = readWithRoom(d.path(plan.StepsFile)) },
	)
	if errTable != nil || errSteps != nil {
		return false
	}
	records, inputs := tableOf(table), map[string][]string{}
	for _, abs := range edited {
		ws := workspace.New(d.root, workspace.Options{Digests: true})
		file := ws.Locate(".", abs)
		if !slices.ContainsFunc(d.languages, func(l *lang.Language) bool {
			if l.Rewire == nil {
				return false
			}
			r := l.Rewire(ws, file, func(name string) []byte {
				value, _ := records.lookup(l.Name + ":" + name) // the language can do nothing with none
				return value
			})
			return r != nil && ws.Digests()[file] == digests[file] && applyRewiring(records, idOf(l.Name, r.Action, r.Record.ID), r, inputs)
		}) {
			return false
		}
	}
	entry, steps := manifest.Rewire(steps, inputs)
	next.records, next.rewired, next.others = records.whole, records, []stateFile{{plan.StepsFile, steps}, {plan.EntryFile, entry}}
	return true
}

// readWithRoom reads a file into memory that a few records can be added to.
func readWithRoom(file string) ([]byte, error) {
	f, err := os.Open(file)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	size := host.StampOf(file).Size
	data := make([]byte, size, size+64<<10)
	_, err = io.ReadFull(f, data)
	return data, err
}

// applyRewiring changes a step and its group, and notes the files that it now waits for. It refuses a cycle.
func applyRewiring(records *recordReader, id string, r *plan.Rewiring, inputs map[string][]string) bool {
	n, err := records.step(id)
	if err != nil || len(n.markers) != 1 || len(n.built)+len(n.demands) > 0 {
		return false
	}
	own, marker := groupID(n.outputs[0]), strings.Split(n.markers[0], "\x00")
	head := len(marker) - len(n.groups) // its own name, and the outputs that it passes on
	if head < 2 || !isPrefix(marker[1:head], n.outputs) {
		return false
	}
	var names, groups, waits, added []string
	for _, group := range n.groups {
		names = append(names, strings.TrimPrefix(group, groupID("")))
	}
	for _, name := range r.Groups(names) {
		file := ""
		if i := slices.Index(names, name); i >= 0 {
			file = marker[head+i]
		} else if file, added = fileOfGroup(records, name), append(added, groupID(name)); file == "" {
			return false
		}
		groups, waits = append(groups, groupID(name)), append(waits, file)
	}
	sound := true
	graph.Closure(added, func(name string) []string {
		g, err := records.node(name)
		if sound = sound && err == nil && name != own && name != stepID(id); !sound {
			return nil
		}
		return records.below(g)
	})
	if !sound {
		return false
	}
	if g, err := records.node(own); err == nil {
		if slices.Equal(g.records, []string{r.Record.ID}) {
			g.shape = shapeWith(g.shape, r.Record)
		} else if slices.Contains(g.records, r.Record.ID) {
			return false
		}
		if g.groups = groups; records.replace(own, g.appendTo(nil)) != nil {
			return false
		}
	}
	n.groups, n.shape, inputs[id] = groups, shapeWith(n.shape, r.Record), waits
	n.markers = []string{strings.Join(append(marker[:head], waits...), "\x00")}
	return records.replace(stepID(id), n.appendTo(nil)) == nil && records.replace(r.Record.ID, r.Record.JSON) == nil
}

// fileOfGroup returns what a step waits for to have the group of another, as plan.Wire has chosen it, or "".
func fileOfGroup(records *recordReader, output string) string {
	id, _, _ := records.maker(output) // with none there is no step either
	g, errGroup := records.node(groupID(output))
	maker, err := records.step(id)
	switch {
	case err != nil || errGroup != nil || len(g.built) == 0 || !isPrefix(g.built, maker.outputs) || !slices.Equal(g.groups, maker.groups):
		return ""
	case len(g.built)+len(g.groups) == 1:
		return output
	case len(maker.markers) == 1:
		if marker := strings.Split(maker.markers[0], "\x00"); len(marker) == 1+len(g.built)+len(g.groups) {
			return marker[0]
		}
	}
	return ""
}

func isPrefix(start, list []string) bool {
	return slices.Equal(start, list[:min(len(start), len(list))])
}
