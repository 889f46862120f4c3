package testkit

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// Scripts runs each .txtar file of a directory as a test, with nyala on PATH, behind the directories of bins.
// Besides testscript's own, a script has:
//
//	[has:TOOL]                 a condition: the tool is on the test's PATH
//	[plugins]                  a condition: a Rocq plugin can be built
//	exits N PROGRAM ARGS...    exec, for a program that must exit with N
//	example NAME DIR           copies examples/NAME
//	replace FILE OLD NEW       changes the first occurrence; \n in NEW is a line break
//	$CHECKOUT, $NYALA_BIN      this repository, and the directory that holds only nyala
//	$BIN                       the directories of bins
func Scripts(t *testing.T, dir string, bins ...string) {
	nyala := Tool(t, "cmd/nyala")
	testscript.Run(t, testscript.Params{
		Dir: dir, RequireExplicitExec: true, UpdateScripts: updating(),
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, baseEnv()...)
			env.Vars = append(env.Vars, Path(append(bins, nyala)...), "CHECKOUT="+Checkout(), "NYALA_BIN="+nyala, "LANG=C.UTF-8")
			env.Setenv("BIN", strings.Join(bins, string(os.PathListSeparator)))
			env.Setenv("HOME", filepath.Join(env.WorkDir, ".home"))
			return nil
		},
		Condition: func(condition string) (bool, error) {
			if tool, ok := strings.CutPrefix(condition, "has:"); ok {
				return Has(tool)
			}
			if condition == "plugins" {
				return CanBuildPlugins()
			}
			return false, errors.New("unknown condition")
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "replace": replace, "example": example},
	})
}

func exits(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: exits N PROGRAM ARGS...")
	}
	code := 0
	if exit := (*exec.ExitError)(nil); errors.As(ts.Exec(args[1], args[2:]...), &exit) {
		code = exit.ExitCode()
	}
	if strconv.Itoa(code) != args[0] || code == 0 {
		ts.Fatalf("exit status %d, want the failure %s", code, args[0])
	}
}

func example(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 2 {
		ts.Fatalf("usage: example NAME DIR")
	}
	ts.Check(CopySources(ts.MkAbs(args[1]), Checkout("examples", args[0])))
}

func replace(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 3 {
		ts.Fatalf("usage: replace FILE OLD NEW")
	}
	text := ts.ReadFile(args[0])
	if !strings.Contains(text, args[1]) {
		ts.Fatalf("%s lacks %q:\n%s", args[0], args[1], text)
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.Replace(text, args[1], strings.ReplaceAll(args[2], `\n`, "\n"), 1)), 0o666))
}
