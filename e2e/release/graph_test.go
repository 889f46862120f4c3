package release

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

func graphsAreContained(t *testing.T, r *release) {
	for _, pattern := range []string{"examples/*", "testdata/cases/*/*"} {
		r.eachDir(t, pattern, func(t *testing.T, dir string) { graphIsContained(t, r, r.workspace(t, dir)) })
	}
}

func graphIsContained(t *testing.T, r *release, w *testkit.Workspace) {
	t.Helper()
	w.Env = []string{"PATH="}
	read := func(program string) (graph map[string]any) {
		// No list of flags shows -C, so it is used here.
		elsewhere := *w
		elsewhere.Dir = t.TempDir()
		must(t, json.Unmarshal([]byte(elsewhere.Run(program, "-C", w.Dir, "graph", "--format", "json").Passes().Stdout), &graph))
		return graph
	}
	released := read(r.nyala)
	if packages, _ := released["packages"].([]any); len(packages) == 0 {
		t.Fatalf("the release found no package: %v", released)
	}
	if lost := losses("graph", released, read("nyala")); len(lost) > 0 {
		t.Errorf("%d losses, of which the first:\n%s", len(lost), strings.Join(lost[:min(len(lost), 3)], "\n"))
	}
}

// losses says what today's JSON value lacks of a released one. Objects may gain fields, and lists items.
func losses(path string, released, today any) (lost []string) {
	switch released := released.(type) {
	case map[string]any:
		if today, ok := today.(map[string]any); ok {
			for _, key := range slices.Sorted(maps.Keys(released)) {
				if value, found := today[key]; found {
					lost = append(lost, losses(path+"."+key, released[key], value)...)
				} else {
					lost = append(lost, path+"."+key+" is gone")
				}
			}
			return lost
		}
	case []any:
		if today, ok := today.([]any); ok {
			return listLosses(path, released, today)
		}
	default:
		if released == today {
			return nil
		}
	}
	return []string{fmt.Sprintf("%s was %#v, and is now %#v", path, released, today)}
}

// listLosses looks for the released items in their order. One that is not there is compared with the next in line.
func listLosses(path string, released, today []any) (lost []string) {
	for i, item := range released {
		path := fmt.Sprintf("%s[%d]", path, i)
		if len(today) == 0 {
			lost = append(lost, path+" is gone")
			continue
		}
		at := max(0, slices.IndexFunc(today, func(other any) bool { return len(losses(path, item, other)) == 0 }))
		lost, today = append(lost, losses(path, item, today[at])...), today[at+1:]
	}
	return lost
}
