package testkit

import (
	"os/exec"
	"path/filepath"
	"testing"
)

// MercuryDouble installs the test double of mmc in a new directory, and returns the directory of its programs.
func MercuryDouble(t testing.TB) string {
	t.Helper()
	Need(t, "cc")
	prefix := t.TempDir()
	if out, err := exec.Command(filepath.Join(Tool(t, "internal/testkit/doubles/mmc"), "mmc"), "install", prefix).CombinedOutput(); err != nil {
		t.Fatalf("installing the double of mmc: %v\n%s", err, out)
	}
	return filepath.Join(prefix, "bin")
}

// Mercury returns the directory of the mmc on PATH, or else that of a double.
func Mercury(t testing.TB) string {
	t.Helper()
	if mgnuc, err := exec.LookPath("mgnuc"); err == nil {
		t.Logf("using the Mercury beside %s", mgnuc)
		return filepath.Dir(mgnuc)
	}
	t.Log("no Mercury is on PATH: using a test double of mmc")
	return MercuryDouble(t)
}
