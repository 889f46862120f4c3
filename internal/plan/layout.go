package plan

import (
	"crypto/sha256"
	"encoding/hex"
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

// RunnerVariable is the manifest's variable for the command that runs a step, given its stamp.
const RunnerVariable = "run"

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

// Groups returns every group that a step needs, each after those that it holds. The steps must have all their needs.
func (p *Plan) Groups() []*Group {
	if p.groups != nil {
		return p.groups
	}
	var direct []*Group
	for _, s := range p.Steps {
		direct = append(direct, s.Groups...)
	}
	for _, component := range graph.Components(direct, func(g *Group) []*Group { return g.Groups }) {
		if len(component) > 1 {
			panic("the group " + component[0].Name + " holds itself")
		}
		p.groups = append(p.groups, component[0])
	}
	return p.groups
}

// Wire replaces groups by files.
//
// A step that needs only groups writes a marker for them and its first outputs, which is the usual shape of a
// closure. It does so whether or not another step wants it yet: a further output would make Ninja run it again.
func (p *Plan) Wire() *Wiring {
	w := &Wiring{Inputs: make(map[*Step][]string, len(p.Steps))}
	files := make(map[*Group]string, len(p.Groups()))
	inputs := func(n *Needs) []string {
		list := append(make([]string, 0, len(n.Built)+len(n.Groups)), n.Built...)
		for _, g := range n.Groups {
			if files[g] != "" {
				list = append(list, files[g])
			}
		}
		return list
	}
	marking := make(map[string]*Marker, len(p.Steps))
	for _, s := range p.Steps {
		if len(s.Outputs) > 0 && len(s.Built) == 0 && len(s.Groups)+len(s.passedOn()) > 1 {
			marking[s.Outputs[0]] = &Marker{File: markerFile("step " + s.Outputs[0]), Step: s}
		}
	}
	taken := map[string]bool{}
	for _, g := range p.Groups() {
		switch members := inputs(&g.Needs); {
		case len(members) == 0:
		case len(members) == 1:
			files[g] = members[0]
		case marking[members[0]] != nil && slices.Equal(marking[members[0]].Step.passedOn(), g.Built) && slices.Equal(marking[members[0]].Step.Groups, g.Groups):
			files[g] = marking[members[0]].File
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
		list := inputs(&s.Needs)
		if w.Inputs[s] = list; len(s.Outputs) == 0 || len(list)+len(s.passedOn()) == 1 {
			continue
		}
		if m := marking[s.Outputs[0]]; m != nil && m.Step == s {
			m.Members, w.Markers = slices.Concat(s.passedOn(), list), append(w.Markers, m)
		}
	}
	return w
}

func (s *Step) passedOn() []string { return s.Outputs[:max(s.PassedOn, 1)] }

func markerFile(name string) string {
	sum := sha256.Sum256([]byte(name))
	return OutDir + "/" + GroupDir + "/" + hex.EncodeToString(sum[:12])
}
