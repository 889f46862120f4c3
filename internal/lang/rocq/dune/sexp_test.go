package dune

import "testing"

func FuzzDuneFile(f *testing.F) {
	f.Add("(coq.theory (name A) ; c\n (flags :standard -w \"a \\\" b\") (modules :standard \\ X))")
	f.Add("(rule (action (echo\n \"\\| text (\n)))")
	f.Fuzz(func(t *testing.T, text string) {
		stanzas, fault := parseSexps("dune", []byte(text))
		if (stanzas == nil) == (fault == nil) || fault != nil && fault.Pos.Line < 1 {
			t.Errorf("got %v and %v", stanzas, fault)
		}
	})
}
