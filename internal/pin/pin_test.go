package pin

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func write(t *testing.T, file, text string) {
	t.Helper()
	if os.MkdirAll(filepath.Dir(file), 0o777) != nil || os.WriteFile(file, []byte(text), 0o666) != nil {
		t.Fatal("cannot write", file)
	}
}

func TestAnotherInstallationIsRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	installed := filepath.Join(t.TempDir(), "lib")
	write(t, "watched/1/sub/a", "new")
	write(t, "watched/10", "of no known origin")
	m := Origins{"watched/1": installed}.Take([]string{"watched/1/sub/a", "watched/10"})
	for _, text := range []string{"", "old", "new"} {
		if text != "" {
			write(t, installed+"/sub/a", text)
		}
		if err := m.Check(); (err == nil) != (text == "new") || err != nil && !strings.Contains(err.Error(), installed+"/sub/a") {
			t.Errorf("with %q installed: %v", text, err)
		}
	}
}

func TestOnlyAFileOfTheOutputBaseIsOnTheClient(t *testing.T) {
	t.Chdir(t.TempDir())
	const own = "base/execroot/_main/bazel-out/k8/bin/r"
	const nested = own + ".runfiles/worker/bazel-out/k8/bin/r"
	write(t, "base/DO_NOT_BUILD_HERE", "/workspace")
	write(t, own, "")
	write(t, nested, "")
	write(t, "worker/execroot/_main/bazel-out/k8/bin/r", "")
	if err := os.Symlink(own, "sandboxed"); err != nil {
		t.Skip(err)
	}
	for file, want := range map[string]bool{own: true, "sandboxed": true, nested: false, "worker/execroot/_main/bazel-out/k8/bin/r": false} {
		if OnClient(file) != want {
			t.Errorf("OnClient(%s) is not %v", file, want)
		}
	}
}
