package diag

import (
	"slices"
	"testing"
)

func TestLocatorCountsEveryKindOfLineEnd(t *testing.T) {
	text := BOM + "é a\r\nb\rc\n\nd"
	want := map[byte]string{'a': "f:1:3", 'b': "f:2:1", 'c': "f:3:1", 'd': "f:5:1"}
	// Stopping at every byte, inside a CRLF too, must give what jumping does.
	stepping := NewLocator("f", []byte(text))
	for i := len(BOM) + len("é"); i < len(text); i++ {
		got, jumped := stepping.Pos(i).String(), NewLocator("f", []byte(text)).Pos(i).String()
		if w, ok := want[text[i]]; ok && (got != w || jumped != w) {
			t.Errorf("%c is at %s or %s, want %s", text[i], got, jumped, w)
		}
	}
	if got := stepping.Pos(len(BOM)).String(); got != "f:1:1" {
		t.Errorf("going back gives %s", got)
	}
}

func TestListSortsAndEscapes(t *testing.T) {
	var l List
	l.Warnf(Pos{"b", 10, 1}, "later")
	l.Warnf(Pos{"b", 10, 1}, "later")
	if l.Failed() {
		t.Error("a warning is a failure")
	}
	l.Errorf(Pos{"b", 9, 0}, "no %s", "\x1b[2J\xff").Notef("note").Hintf("mend it")
	want := "../b:9: error: no \\x1b[2J\\xff\n  note\n  hint: mend it\n../b:10:1: warning: later\n"
	if got := (View{Root: "/w", Dir: "/w/a"}).Format(l.Sorted()); got != want || !l.Failed() {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestNearest(t *testing.T) {
	names := slices.Values([]string{"List", "Lists", "A", "Permutation", "ssrnat", "Part2"})
	for name, want := range map[string]string{"Lsit": "List", "list": "List", "Permutaton": "Permutation", "B": "", "Tree": "", "ssrint": "", "Part3": "", "List2": ""} {
		if got, _ := Nearest(name, names); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}
