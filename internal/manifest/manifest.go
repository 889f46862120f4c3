package manifest

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"maps"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/nyala/nyala/internal/plan"
)

const header = "# Written by nyala, which replaces any edit.\nninja_required_version = 1.11\n\n"

var runner = filepath.FromSlash(plan.RunnerFile)

// Write returns the two files of the manifest. The steps must have their IDs,
// and no path may hold a line break or a bar, which Ninja cannot write.
func Write(p *plan.Plan, wiring *plan.Wiring) (entry, steps []byte) {
	shell := ""
	if runtime.GOOS == "windows" {
		shell = "cmd /c "
	}
	// As a generator, a step does not run merely because Ninja's log has no line for it.
	w := &writer{}
	w.Grow(512 * len(p.Steps))
	fmt.Fprintf(w, header+`pool heavy
  depth = %d

%s = %s step

rule step
  command = $%[2]s $out
  description = $label
  generator = 1
  restat = 1

rule mark
  command = %[4]secho > $out
  description = note the changed objects

`, max(p.HeavyJobs, 1), plan.RunnerVariable, runner, shell)
	writeEdges(w, p, wiring)
	return entryFor(w.Bytes()), w.Bytes()
}

// Rewire returns the manifest that differs from an earlier one only in what some steps, given by their IDs, wait for.
// They must have no demands, and no faults. It overwrites old.
func Rewire(old []byte, inputs map[string][]string) (entry, steps []byte) {
	for id, files := range inputs {
		line := bytes.Index(old, []byte("\nbuild "+plan.Stamp(id))) + 1
		end := line + bytes.IndexByte(old[line:], '\n')
		w := &writer{}
		w.WriteString(": step")
		w.paths("|", files...)
		// No path holds this text, as its blanks are escaped.
		old = slices.Replace(old, line+bytes.Index(old[line:end], []byte(": step")), end, w.Bytes()...)
	}
	return entryFor(old), old
}

// entryFor puts a digest of the steps into the entry, so that Ninja loads them again whenever they change.
func entryFor(steps []byte) []byte {
	return fmt.Appendf(nil, header+`rule refresh
  command = %s refresh
  description = look for changes
  generator = 1
  restat = 1
  pool = console

build %s/always: phony
build %s: refresh | %[2]s/always

# %[4]x
include %[5]s
`, runner, plan.StateDir, plan.EntryFile, sha256.Sum256(steps), plan.StepsFile)
}

func writeEdges(w *writer, p *plan.Plan, wiring *plan.Wiring) {
	marks := make(map[*plan.Step][]string, len(wiring.Markers))
	for _, m := range wiring.Markers {
		if m.Step != nil {
			marks[m.Step] = append(marks[m.Step], m.File)
			continue
		}
		w.WriteString("build")
		w.paths("", m.File)
		w.WriteString(": mark")
		w.paths("|", m.Members...)
		w.WriteByte('\n')
	}
	goals := map[string][]string{plan.DefaultGoal: nil}
	for _, goal := range p.Goals {
		goals[goal] = nil
	}
	var outputs []string
	last := map[string]string{}
	for _, s := range longChainsFirst(p.Steps, wiring) {
		stamp := plan.Stamp(s.ID)
		if s.Last {
			last[s.Goal] = stamp
		} else if s.Faults == nil {
			goals[s.Goal] = append(goals[s.Goal], stamp)
		}
		outputs = append(append(append(outputs[:0], s.Outputs...), s.Digests...), marks[s]...)
		w.WriteString("build ")
		w.WriteString(stamp)
		w.paths("|", outputs...)
		w.WriteString(": step")
		w.paths("|", wiring.Inputs[s]...)
		if s.Last {
			w.paths("||", plan.Sound(s.Goal))
		}
		var demands []string
		for _, d := range s.Demands {
			demands = append(demands, plan.Stamp(d.ID))
		}
		w.paths("|@", demands...)
		w.variable("label", label(s))
		if s.Heavy {
			w.variable("pool", "heavy")
		}
		w.WriteByte('\n')
	}
	for _, goal := range slices.Sorted(maps.Keys(goals)) {
		name := goal
		if last[goal] != "" {
			name = plan.Sound(goal)
			w.WriteString("\nbuild " + goal + ": phony " + last[goal])
		}
		w.WriteString("\nbuild " + name + ": phony")
		for _, stamp := range goals[goal] {
			w.WriteString(" $\n  ")
			w.WriteString(stamp)
		}
		w.WriteByte('\n')
	}
	w.WriteString("\ndefault " + plan.DefaultGoal + "\n")
}

func label(s *plan.Step) string {
	if len(s.Files) == 0 {
		return s.Action + " " + s.Module
	}
	return s.Action + " " + s.Files[0]
}
