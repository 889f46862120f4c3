// Package plan describes a build as plain data: the steps, what each needs, and the records
// that the step runner reads. A language fills a Plan, and the Ninja generator writes it out.
//
// A step runs again when its key changes. The key is a digest of its Needs, with files by their contents,
// so whatever can change a step's result must be in them, and no path of the checkout should be.
// Where an output comes out the same, the rebuild stops.
package plan

import (
	"encoding/json"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
)

// OutDir is the directory of the workspace root that holds all outputs.
const OutDir = "nyala-out"

// DefaultGoal is the goal that a plain build makes.
const DefaultGoal = "all"

// Out returns the workspace-relative path of an output.
func Out(elem ...string) string {
	if len(elem) == 1 && IsPlain(elem[0]) {
		return OutDir + "/" + elem[0]
	}
	return OutDir + "/" + path.Join(elem...)
}

// IsOurs tells a path into the outputs of some workspace. What is there is never installed: it would outlive its source.
func IsOurs(file string) bool {
	return slices.Contains(strings.Split(filepath.ToSlash(file), "/"), OutDir)
}

// IsPlain reports whether a path is relative and has no part that is empty or starts with a dot. Such a path needs no cleaning.
func IsPlain(file string) bool {
	for {
		if file == "" || file[0] == '.' || file[0] == '/' {
			return false
		}
		slash := strings.IndexByte(file, '/')
		if slash < 0 {
			return true
		}
		file = file[slash+1:]
	}
}

// A Record is a JSON value that the step runner can look up by its ID.
// Under Bazel the rules write the same JSON to a file, and the ID is that file's path.
type Record struct {
	ID   string
	JSON []byte
}

// NewRecord returns a record that is in no plan.
func NewRecord(id string, value any) *Record {
	data, err := json.Marshal(value)
	if err != nil {
		panic(fmt.Sprintf("record %s is not plain data: %v", id, err))
	}
	return &Record{ID: id, JSON: data}
}

// Needs lists what a step or a group stands on.
type Needs struct {
	Records []*Record // the records that are read; one that a record only names is not covered
	Sources []string  // workspace files, which count by content
	Facts   []string  // anything else: words that name it for the user, a blank, and a value such as a fingerprint
	Built   []string  // outputs of other steps
	Groups  []*Group
}

// A Group names needs that several steps share. Groups nest without cycles, so that
// a transitive closure costs only its direct edges.
type Group struct {
	Name string // unique in the language, and the same from run to run
	Needs
}

// A Step is one run of the step runner.
type Step struct {
	Language string  // set by Plan.Add
	Action   string  // what the language's Run is asked to do, and the verb in progress lines
	Record   *Record // what it is done to; always part of the key
	Needs

	// Outputs are the files or directories that the step must publish. They are removed when it fails.
	// A step that only gives a verdict has none.
	Outputs []string
	// PassedOn is how many of the first Outputs a group for its users holds, if more than one. It only spares Ninja an edge.
	PassedOn int
	// Digests are further outputs that survive a failure, so that mending a file does not rebuild its users.
	Digests []string
	// Revision, if not nil, is a cheap way to bring the outputs up to date.
	Revision *Revision
	// Demands are steps that are run whenever this one is wanted, though it does not wait for them.
	Demands []*Step

	Goal   string   // the goal that asks for it; DefaultGoal if empty
	Module string   // the name by which a user asks for it, if any
	Files  []string // the sources by which a user asks for it; the first names it in progress lines

	// Faults, if there are any, keep the step from running: asked for by name, it fails with their messages.
	// Its goal does not hold it, and has one such step of its own, which comes Last.
	Faults []*diag.Diagnostic
	Last   bool

	// These are set after the languages have planned.
	ID    string // names it for as long as it does the same action to the same record
	Heavy bool   // it runs in the pool for steps that need much memory
}

// A Revision serves a step that usually reads little of its built inputs besides a part that is an output too.
// If its last run called step.Job.AllowRevision, and since then only those inputs have changed and not their parts,
// Action is done to the outputs of that run. It must leave what the step's own action would.
type Revision struct {
	Action      string
	Whole, Part string // the ends of the names of an input and of its part
}

// Options are the user's choices for a build.
type Options struct {
	Goals     []string // the goals to plan besides the default one
	HeavyJobs int      // how many heavy steps run at once
	NoCutoff  bool     // compile on whole objects, never on their interfaces
}

// A Plan is the whole build.
type Plan struct {
	Options
	Steps    []*Step
	Records  []*Record
	language string
	groups   []*Group // once Groups has found them
}

// For makes language the owner of the steps and records that are added next.
func (p *Plan) For(language string) *Plan {
	p.language = language
	return p
}

// ID returns the ID that the record called name has or will have.
func (p *Plan) ID(name string) string {
	return p.language + ":" + name
}

// Record adds the record called name, which must be unique in the language.
func (p *Plan) Record(name string, value any) *Record {
	r := NewRecord(p.ID(name), value)
	p.Records = append(p.Records, r)
	return r
}

// Block adds what stands in for the steps of a blocked module, so that none of their outputs is left.
func (p *Plan) Block(m *graph.Module, goal string, outputs ...string) *Step {
	return p.Add(&Step{Action: "blocked", Goal: goal, Module: m.Name, Files: m.Sources, Outputs: outputs, Faults: m.Faults})
}

// Add adds a step and returns it.
func (p *Plan) Add(s *Step) *Step {
	s.Language = p.language
	if s.Goal == "" {
		s.Goal = DefaultGoal
	}
	p.Steps, p.groups = append(p.Steps, s), nil
	return s
}

// A Rewiring is what an edit of a module's imports does to a stored plan, if it does no more than change the groups that
// one step needs, and with them its record. Those are also the groups of the group that is named after the step's first output.
type Rewiring struct {
	Action string
	Record *Record
	// Groups turns the names of the old groups into those of the new. Each that it adds is another step's group, as above.
	Groups func(old []string) []string
}
