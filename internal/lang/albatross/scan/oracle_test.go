package scan

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/testkit"
)

func TestRealAlbaAgreesWithTheScanner(t *testing.T) {
	alba, dir := testkit.Find(t, "alba"), t.TempDir()
	write := func(file, text string) {
		if _, err := atomicfile.Write(filepath.Join(dir, file), []byte(text)); err != nil {
			t.Fatal(err)
		}
	}
	// alba reads on after the use block only if all that it names is there.
	for file, text := range map[string]string{".alba/x": "", "core.al": "", "core.ali": "", "a.al": "use core end", "a.ali": "use core end"} {
		write(file, text)
	}
	for _, file := range []string{"core.al", "core.ali", "a.al", "a.ali"} {
		write(".alba/"+file+".json", "")
	}
	ask := func(text string) (string, error) {
		write("m.al", text)
		cmd := exec.Command(alba, "compile", "m")
		cmd.Dir = dir
		out, err := cmd.CombinedOutput()
		return string(out), err
	}
	// A grammar error is an uncaught exception, unless menhir was given --fixed-exception, as alba's makefile does.
	ungrammatical := func(out string) bool {
		return strings.Contains(out, "Parser") || strings.Contains(out, "Unexpected token") || strings.Contains(out, "Illegal")
	}
	for _, c := range badBlocks {
		if out, err := ask(c.text); err == nil || !ungrammatical(out) && !strings.HasPrefix(out, "m.al:") {
			t.Errorf("%q: alba gave %v: %s", c.text, err, out)
		}
	}
	for _, c := range goodBlocks {
		if out, _ := ask(c.text); ungrammatical(out) {
			t.Errorf("%q: alba gave %s", c.text, out)
		}
	}
}
