package project

import (
	"slices"
	"strings"
	"testing"
)

func TestEditCommands(t *testing.T) {
	got := EditCommands(strings.Fields("-w --confluence a --term=b --too-long c --conf --termination --confluence"), strings.ToUpper)
	if want := strings.Fields("-w --confluence A --term=B --too-long c --conf --TERMINATION --confluence"); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestCommandWords(t *testing.T) {
	got := CommandWords(`sh 'my judge.sh' --rules=r\ 1<in|(tee "a\"b\c") # helper`)
	if want := []string{"sh", "my judge.sh", "r 1", "--rules=r 1", "in", "tee", `a"b\c`, "#", "helper"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func FuzzCommandWords(f *testing.F) {
	f.Add(`a 'b' "c\"" d=e\`)
	f.Fuzz(func(t *testing.T, text string) {
		CommandWords(text)
		if words := CommandWords(ShellWord(text)); text != "" && words[len(words)-1] != text {
			t.Errorf("%q is read back as %q", text, words)
		}
	})
}
