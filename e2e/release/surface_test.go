package release

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// A surface is what a user can rely on: the names of things, each with its shape, such as a type or a default.
// With an empty shape only the name is promised.
type surface map[string]string

// keptIn fails the test for each thing of the release that today's surface lacks or has changed.
// The kinds are how the names begin. The release must have some of each, or else reading it has gone wrong.
func (released surface) keptIn(t *testing.T, today surface, kinds ...string) {
	t.Helper()
	names := slices.Sorted(maps.Keys(released))
	for _, kind := range kinds {
		if !slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, kind+" ") }) {
			t.Errorf("no %s was found in the release", kind)
		}
	}
	for _, name := range names {
		if shape, found := today[name]; !found {
			t.Errorf("%s is gone", name)
		} else if released[name] != "" && shape != released[name] {
			t.Errorf("%s was %s, and is now %s", name, released[name], shape)
		}
	}
	t.Logf("compared %d names", len(names))
}

var oneOf = regexp.MustCompile(`one of:? (\w+(?:, \w+)*)`)

// choices returns the values that a help text or a hint offers.
func choices(text string) []string {
	if match := oneOf.FindStringSubmatch(text); match != nil {
		return strings.Split(match[1], ", ")
	}
	return nil
}
