package shell

import (
	"os/exec"
	"strings"
	"testing"
)

func FuzzQuote(f *testing.F) {
	f.Add("a b", `it's "$x"; *`)
	f.Add("A=1", "")
	f.Add("~", "é\n#")
	f.Fuzz(func(t *testing.T, a, b string) {
		sh, err := exec.LookPath("sh")
		if err != nil || strings.Contains(a+b, "\x00") || len(a+b) > 1000 {
			t.Skip("needs a shell, and words that a program can be given")
		}
		out, err := exec.Command(sh, "-c", "printf '%s|' "+Quote(a, b)).Output()
		if want := a + "|" + b + "|"; err != nil || string(out) != want {
			t.Errorf("got %q, %v; want %q", out, err, want)
		}
	})
}
