package plan

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/nyala/nyala/internal/graph"
)

// The files that the manifest names, relative to OutDir.
const (
	StateDir   = ".nyala"
	EntryFile  = "build.ninja"
	StepsFile  = StateDir + "/steps.ninja"
	RunnerFile = StateDir + "/nyala"
	StampDir   = StateDir + "/ok"
	GroupDir   = StateDir + "/group"
)

// IDLength is the length of every step's ID.
const IDLength = 32

// NewKeys maps the IDs of some steps to those that replace them.
type NewKeys map[string]string

// Stamp returns the file, relative to OutDir, that says what a step read and wrote when it passed.
// Ninja sees only whether it is there.
func Stamp(id string) string { return StampDir + "/" + id }

// Sound returns the target that holds the steps of a goal, in a manifest with faults.
func Sound(goal string) string { return StateDir + "/sound-" + goal }

// A Marker is a file that is rewritten when any built member of a group is.
//
// A phony target would be cheaper, but Ninja 1.11 does not record a phony input's time when
// an output comes out unchanged, and then runs that step on every build.
type Marker struct {
	File    string   // like Members, relative to the workspace root
	Members []string // outputs, and other markers
	// Step writes it. If that is nil, it has an edge of its own.
	Step *Step
}

// Wiring is a plan's dependencies between files.
type Wiring struct {
	Inputs  map[*Step][]string // the built files that a step waits for, relative to the workspace root
	Markers []*Marker
}

// Groups returns every group that a step needs, each after those that it holds.
func (p *Plan) Groups() []*Group {
	var direct, all []*Group
	for _, s := range p.Steps {
		direct = append(direct, s.Groups...)
	}
	for _, component := range graph.Components(direct, func(g *Group) []*Group { return g.Groups }) {
		if len(component) > 1 {
			panic("the group " + component[0].Name + " holds itself")
		}
		all = append(all, component[0])
	}
	return all
}

// Wire replaces groups by files.
//
// A step that needs only groups writes a marker for them and its first output, which is the usual shape of a
// closure. It does so whether or not another step wants it yet: a further output would make Ninja run it again.
func (p *Plan) Wire() *Wiring {
	w := &Wiring{Inputs: make(map[*Step][]string, len(p.Steps))}
	files := map[*Group]string{}
	inputs := func(n *Needs) []string {
		list := append(make([]string, 0, len(n.Built)+len(n.Groups)), n.Built...)
		for _, g := range n.Groups {
			if files[g] != "" {
				list = append(list, files[g])
			}
		}
		return list
	}
	marking := map[string]*Step{}
	for _, s := range p.Steps {
		if len(s.Outputs) > 0 && len(s.Built) == 0 && len(s.Groups) > 0 {
			marking[s.Outputs[0]] = s
		}
	}
	taken := map[string]bool{}
	for _, g := range p.Groups() {
		switch members := inputs(&g.Needs); {
		case len(members) == 0:
		case len(members) == 1:
			files[g] = members[0]
		case len(g.Built) == 1 && marking[members[0]] != nil && slices.Equal(marking[members[0]].Groups, g.Groups):
			files[g] = markerFile("step " + members[0])
		default:
			// Two languages may give their groups one name.
			name := "group " + g.Name
			for taken[name] {
				name += "'"
			}
			taken[name], files[g] = true, markerFile(name)
			w.Markers = append(w.Markers, &Marker{File: files[g], Members: members})
		}
	}
	for _, s := range p.Steps {
		w.Inputs[s] = inputs(&s.Needs)
		if len(w.Inputs[s]) > 0 && len(s.Outputs) > 0 && marking[s.Outputs[0]] == s {
			w.Markers = append(w.Markers, &Marker{markerFile("step " + s.Outputs[0]), slices.Concat(s.Outputs[:1], w.Inputs[s]), s})
		}
	}
	return w
}

func markerFile(name string) string {
	sum := sha256.Sum256([]byte(name))
	return fmt.Sprintf("%s/%s/%x", OutDir, GroupDir, sum[:12])
}
