// Package testkit is what the end-to-end tests share. They use Nyala as a user does: by running the command.
package testkit

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
)

// RequireVariable lists, between blanks, the tools whose absence fails a test instead of skipping it.
const RequireVariable = "NYALA_TEST_REQUIRE"

// Has reports whether a tool is on PATH. It is an error if a required one is not.
func Has(tool string) (bool, error) {
	_, err := exec.LookPath(tool)
	if err != nil && slices.Contains(strings.Fields(os.Getenv(RequireVariable)), tool) {
		return false, fmt.Errorf("%s is not on PATH, and %s names it", tool, RequireVariable)
	}
	return err == nil, nil
}

// Need skips the test unless all the tools are on PATH.
func Need(t testing.TB, tools ...string) {
	t.Helper()
	for _, tool := range tools {
		if testing.Short() && (tool == "bazel" || tool == "chromium") {
			t.Skipf("-short leaves out %s", tool)
		}
		if found, err := Has(tool); err != nil {
			t.Fatal(err)
		} else if !found {
			t.Skipf("%s is not on PATH", tool)
		}
	}
}

// CanBuildPlugins reports whether the files that a Rocq plugin is compiled against are installed.
// It is an error if they are not, and ocamlfind is required.
func CanBuildPlugins() (bool, error) {
	for _, core := range []string{"rocq-runtime", "coq-core"} {
		dir, _ := exec.Command("ocamlfind", "query", core+".plugins.ltac").Output() // no package, no directory
		if _, err := os.Stat(filepath.Join(strings.TrimSpace(string(dir)), "ltac_plugin.cmi")); err == nil {
			return Has("coqc")
		}
	}
	if slices.Contains(strings.Fields(os.Getenv(RequireVariable)), "ocamlfind") {
		return false, fmt.Errorf("ocamlfind does not find Rocq's OCaml files, and %s names it", RequireVariable)
	}
	return false, nil
}

// NeedPlugins skips the test unless a Rocq plugin can be built.
func NeedPlugins(t testing.TB) {
	t.Helper()
	if can, err := CanBuildPlugins(); err != nil {
		t.Fatal(err)
	} else if !can {
		t.Skip("the OCaml files of the compiler are not installed")
	}
}

// Find returns the path of a tool, and skips the test if it is not on PATH.
func Find(t testing.TB, tool string) string {
	t.Helper()
	Need(t, tool)
	path, _ := exec.LookPath(tool) // Need has seen it
	return path
}

// Checkout returns the root of this repository, with some path below it added.
func Checkout(elem ...string) string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(append([]string{filepath.Dir(file), "..", ".."}, elem...)...)
}

var (
	scratch string
	tools   sync.Map // of func() (string, error) by package
)

// Main runs the tests of a package, and removes the programs that they built.
func Main(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "nyala-test-"); err != nil {
		panic(err)
	}
	code := m.Run()
	_ = os.RemoveAll(scratch) // it is in the system's temporary directory
	os.Exit(code)
}

// Tool builds a main package of this repository, once, and returns a directory that holds only that program.
// The program is named after the package's directory.
func Tool(t testing.TB, pkg string) string {
	t.Helper()
	build, _ := tools.LoadOrStore(pkg, sync.OnceValues(func() (string, error) {
		dir := filepath.Join(scratch, strings.ReplaceAll(pkg, "/", "-"))
		args := []string{"build", "-o", dir + string(filepath.Separator)}
		if os.Getenv("NYALA_TEST_RACE") != "" && pkg == "cmd/nyala" {
			args = append(args, "-race")
		}
		cmd := exec.Command("go", append(args, "./"+pkg)...)
		cmd.Dir = Checkout()
		if out, err := cmd.CombinedOutput(); err != nil {
			return "", fmt.Errorf("go build ./%s: %w\n%s", pkg, err, out)
		}
		return dir, nil
	}))
	dir, err := build.(func() (string, error))()
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

// Path returns a PATH that starts with some directories and goes on with the test's own.
func Path(dirs ...string) string {
	return "PATH=" + strings.Join(append(dirs, os.Getenv("PATH")), string(os.PathListSeparator))
}

// baseEnv is what every run of Nyala gets. The race detector would otherwise sleep for a second at each exit.
func baseEnv() []string {
	return []string{"XDG_CACHE_HOME=" + filepath.Join(scratch, "cache"), "GORACE=atexit_sleep_ms=0 halt_on_error=1"}
}
