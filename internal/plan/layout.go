package plan

import (
	"crypto/sha256"
	"fmt"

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

// Stamp returns the file, relative to OutDir, whose presence says that the step with a key has passed.
func Stamp(key string) string { return StampDir + "/" + key }

// A Marker is a file that is rewritten when any built member of a group is.
//
// A phony target would be cheaper, but Ninja 1.11 does not record a phony input's time when
// an output comes out unchanged, and then runs that step on every build.
type Marker struct {
	File    string   // like Members, relative to the workspace root
	Members []string // outputs, and other markers
	// Step writes it, if one step makes or needs all the members. Otherwise it has an edge of its own.
	Step *Step
}

// Wiring is a plan's dependencies between files.
type Wiring struct {
	Inputs  map[*Step][]string // the built files that a step waits for, relative to the workspace root
	Markers []*Marker          // each after its members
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
	taken := map[string]bool{}
	for _, g := range p.Groups() {
		switch members := inputs(&g.Needs); len(members) {
		case 0:
		case 1:
			files[g] = members[0]
		default:
			// Two languages may give their groups one name.
			name := g.Name
			for taken[name] {
				name += "'"
			}
			taken[name] = true
			sum := sha256.Sum256([]byte(name))
			files[g] = Out(GroupDir, fmt.Sprintf("%x", sum[:12]))
			w.Markers = append(w.Markers, &Marker{File: files[g], Members: members})
		}
	}
	maker := map[string]*Step{}
	for _, s := range p.Steps {
		w.Inputs[s] = inputs(&s.Needs)
		for _, out := range s.Outputs {
			maker[out] = s
		}
	}
	for _, m := range w.Markers {
		if s := maker[m.Members[0]]; s != nil && covers(s, w.Inputs[s], m.Members, maker) {
			m.Step = s
		}
	}
	return w
}

// covers reports whether a step runs whenever one of the members changes.
func covers(s *Step, inputs, members []string, maker map[string]*Step) bool {
	needed := make(map[string]bool, len(inputs))
	for _, in := range inputs {
		needed[in] = true
	}
	for _, member := range members {
		if !needed[member] && maker[member] != s {
			return false
		}
	}
	return true
}
