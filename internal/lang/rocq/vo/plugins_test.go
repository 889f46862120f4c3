package vo

import (
	"slices"
	"strings"
	"testing"
)

// entry is how Coq 8.16 keeps a plugin: the list of names, and then of digests.
var entry = pluginEntry + "\xb0@\xa0\xa0@\x2aone.plugin@\xa0\x30" + strings.Repeat("\x01", 16) + "@"

func TestPluginsIn(t *testing.T) {
	long := strings.Repeat("n", 40)
	names, err := pluginsIn([]byte("\x25other" + entry + "\x25after" + pluginEntry + "\x90\x09\x28" + long))
	if want := []string{"one.plugin", long}; err != nil || !slices.Equal(names, want) {
		t.Errorf("got %q and %v, want %q", names, err, want)
	}
	for name, data := range map[string]string{"a shared value": pluginEntry + "\x90\x04\x07", "a cut entry": entry[:14]} {
		if _, err := pluginsIn([]byte(data)); err == nil {
			t.Errorf("%s was understood", name)
		}
	}
}

func FuzzPluginsIn(f *testing.F) {
	f.Add([]byte(entry))
	f.Fuzz(func(t *testing.T, data []byte) {
		names, _ := pluginsIn(data)
		if slices.ContainsFunc(names, func(name string) bool { return !strings.Contains(string(data), name) }) {
			t.Errorf("one of %q is not in the data", names)
		}
	})
}
