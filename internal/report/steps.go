package report

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/outdir"
	"github.com/nyala/nyala/internal/plan"
)

// A task is an edge of the manifest: a step, or a marker that only passes a wait on.
type task struct {
	entry  *outdir.Entry // nil unless it is a step of the default goal
	action string
	waits  []*task
	passed bool
	ms     int64 // zero unless it has passed

	// Set by schedule.
	start, slack int64
}

// readTasks returns the tasks of the last build, or none before a build.
//
// Who waits for whom comes from the manifest, because imports do not tell: in one language no step waits
// for another, and in another a module's late steps wait only for the early steps of what it imports.
func readTasks(root string) ([]*task, error) {
	entries, times := outdir.Durations(root)
	if len(times) == 0 {
		return nil, nil
	}
	manifest, err := os.ReadFile(filepath.Join(root, filepath.FromSlash(plan.Out(plan.StepsFile))))
	if err != nil {
		return nil, fmt.Errorf("cannot read the steps of the last build: %w; run nyala build", err)
	}
	tasks, makers := parseManifest(string(manifest))
	for i, e := range entries {
		if t := makers[plan.Stamp(e.ID)]; t != nil && e.Goal == plan.DefaultGoal {
			took, passed := times[e.ID]
			t.entry, t.passed, t.ms = &entries[i], passed, took.Milliseconds()
		}
	}
	return tasks, nil
}

// Paths are only compared with each other, so their escapes need only be kept from splitting them.
var escapeHider = strings.NewReplacer("$$", "\x00", "$ ", "\x01", "$:", "\x02", "$\n", "")

// parseManifest reads the part of Ninja's syntax that package gen writes. It also returns the maker of each file.
func parseManifest(text string) (tasks []*task, makers map[string]*task) {
	makers = map[string]*task{}
	var inputs [][]string
	words := func(list string) []string {
		return slices.DeleteFunc(strings.Split(list, " "), func(word string) bool { return word == "" || word == "|" })
	}
	for line := range strings.SplitSeq(escapeHider.Replace(text), "\n") {
		if label, ok := strings.CutPrefix(line, "  label = "); ok && len(tasks) > 0 {
			tasks[len(tasks)-1].action, _, _ = strings.Cut(label, " ")
		} else if edge, ok := strings.CutPrefix(line, "build "); ok {
			outputs, rest, _ := strings.Cut(edge, ": ")
			rest, _, _ = strings.Cut(rest, " |@") // nothing waits for a validation
			_, rest, _ = strings.Cut(rest, " ")   // the rule
			t := &task{}
			tasks, inputs = append(tasks, t), append(inputs, words(rest))
			for _, file := range words(outputs) {
				makers[file] = t
			}
		}
	}
	for i, t := range tasks {
		for _, file := range inputs[i] {
			if maker := makers[file]; maker != nil {
				t.waits = append(t.waits, maker)
			}
		}
	}
	return tasks, makers
}
