// Package mmctest gives tests a Mercury installation.
package mmctest

import (
	"os/exec"
	"path/filepath"
	"testing"
)

// Double installs the test double of mmc in a new directory, and returns the directory of its programs.
func Double(t testing.TB) string {
	t.Helper()
	if _, err := exec.LookPath("cc"); err != nil {
		t.Skip("the double of mmc needs a C compiler")
	}
	prefix := t.TempDir()
	double := filepath.Join(prefix, "mmcdouble")
	for _, cmd := range []*exec.Cmd{
		exec.Command("go", "build", "-o", double, "github.com/nyala/nyala/internal/lang/mercury/mmcdouble"),
		exec.Command(double, "install", prefix),
	} {
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", cmd, err, out)
		}
	}
	return filepath.Join(prefix, "bin")
}

// RealOrDouble returns the directory of the mmc on PATH, or else that of a double.
func RealOrDouble(t testing.TB) string {
	t.Helper()
	if mgnuc, err := exec.LookPath("mgnuc"); err == nil {
		t.Logf("using the Mercury beside %s", mgnuc)
		return filepath.Dir(mgnuc)
	}
	t.Log("no Mercury is on PATH: using a test double of mmc")
	return Double(t)
}
