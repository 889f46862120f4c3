package scan

import "testing"

var likenesses = map[string]Likeness{
	"":                                   Ours,
	"// nothing yet\n":                   Ours,
	"constant symbol T : TYPE;":          Ours,
	"\ufeffrequire open Stdlib.Nat;":     Ours,
	"symbl T : TYPE;\nsymbol U : TYPE;":  Ours,
	"\xff\xfer\x00u\x00l\x00e\x00 \x00f": Ours,
	"symbl T : TYPE;":                    Unclear,
	"Maximize\n gain: x\nEnd\n":          Foreign,
	"\\ a diet\nmin: 2 x;":               Foreign,
	"/* lp_solve */\nmax: 3 x;":          Foreign,
	"% colours\nnode(1..3).":             Foreign,
	"rule(1).":                           Foreign,
	"open :- door.":                      Foreign,
}

func TestSniff(t *testing.T) {
	for text, want := range likenesses {
		if got := Sniff([]byte(text)); got != want {
			t.Errorf("%q is %v, want %v", text, got, want)
		}
	}
}

func FuzzSniff(f *testing.F) {
	for text := range likenesses {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if Sniff(data); Sniff(append([]byte("symbol T : TYPE;\n"), data...)) != Ours {
			t.Error("a file that starts with a declaration is not taken")
		}
	})
}
