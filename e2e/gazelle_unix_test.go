//go:build unix

package e2e

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

func TestAReadOnlyDirectoryFailsGazelleAndInit(t *testing.T) {
	w := oneModule(t)
	w.Write("BUILD.bazel", "# Mine\n")
	w.Write("src/BUILD.bazel", "# Mine\n")
	program, err := os.ReadFile(filepath.Join(testkit.Tool(t, "cmd/nyala"), "nyala"))
	if err != nil {
		t.Fatal(err)
	}
	// Root may write anywhere, so the command runs as another user, who must be able to reach it.
	above := filepath.Dir(w.Dir)
	nyala := filepath.Join(above, "nyala")
	if err := errors.Join(os.WriteFile(nyala, program, 0o755), os.Chmod(filepath.Dir(above), 0o755), os.Chmod(above, 0o755),
		os.Chmod(w.Dir, 0o555), os.Chmod(w.Path("src"), 0o555)); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = errors.Join(os.Chmod(w.Dir, 0o755), os.Chmod(w.Path("src"), 0o755)) })
	before := w.Files(func(string) bool { return true })
	for args, failures := range map[string]int{"gazelle": 2, "init": 1} {
		cmd := w.Command(nyala, args)
		if args == "init" {
			cmd.Args = append(cmd.Args, "--local", fakeCheckout(t, above))
		}
		if os.Getuid() == 0 {
			cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 65534, Gid: 65534}}
		}
		out, err := cmd.CombinedOutput()
		if cmd.ProcessState.ExitCode() != 1 || strings.Count(string(out), "permission denied") != failures || strings.Contains(string(out), "wrote") {
			t.Errorf("nyala %s: %v\n%s", args, err, out)
		}
	}
	if after := w.Files(func(string) bool { return true }); !maps.Equal(before, after) {
		t.Errorf("the files are now %v", after)
	}
}

// fakeCheckout stands for the real one, which another user may not be able to read.
func fakeCheckout(t *testing.T, parent string) string {
	dir := filepath.Join(parent, "checkout")
	if err := os.MkdirAll(filepath.Join(dir, "rules", "private", "runner"), 0o755); err != nil {
		t.Fatal(err)
	}
	return dir
}
