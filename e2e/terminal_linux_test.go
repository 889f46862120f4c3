package e2e

import (
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/nyala/nyala/internal/testkit"
)

func awaitScreen(t *testing.T, term *testkit.Terminal, pattern string) {
	t.Helper()
	defer func() {
		if t.Failed() {
			t.Logf("the screen is:\n%s", term.Screen())
		}
	}()
	wanted := regexp.MustCompile(pattern)
	await(t, pattern, func() bool { return wanted.MatchString(term.Screen()) })
}

func TestATerminalShowsWhatIsRunning(t *testing.T) {
	t.Parallel()
	w := chain(t, 2)
	w.Write("some/long/directory/Slow.v", "Await "+w.Path(".gate")+" .\n")
	w.Write("Bad.v", "Broken.\n")
	w.Write("User.v", "From P Require Bad.\n")
	term := w.Terminal(t, 40, "nyala", "build", "-k", "-j2")
	awaitScreen(t, term, `^\[\d/6\] compile Bad.v\nFile "Bad.v".*\nError: broken\n\[4/6\] 1 failed\n +[1-9]\w*s  compile \S{16}/Slow.v\n$`)
	w.Write(".gate", "")
	awaitScreen(t, term, `^.*\n.*\nError: broken\nnyala: 4 compiled, 1 failed \(Bad.v\), 1 blocked\n$`)
}

func TestATerminalGetsTheCompilersColours(t *testing.T) {
	testkit.Need(t, "coqc", "ninja")
	t.Parallel()
	w := testkit.NewWorkspace(t)
	w.Write("_CoqProject", "-Q . P\n")
	w.Write("A.v", "#[deprecated(since=\"1\", note=\"old\")] Notation n := 1.\nDefinition m := n.\n")
	awaitScreen(t, w.Terminal(t, 80, "nyala", "build"), "(?s)File \"A.v\", line 2.*\x1b\\[[0-9;]+mWarning.*1 compiled")
	if log := w.Nyala("log").Passes("Warning:").Stdout; strings.Contains(log, "\x1b") {
		t.Errorf("a pipe got colours: %q", log)
	}
}

func TestWatchStartsAgainOnlyWhatWasSaved(t *testing.T) {
	t.Parallel()
	w := chain(t, 1)
	w.Write("Loop.v", "Await "+w.Path(".never")+" .\n")
	w.Write("Other.v", "From P Require M0.\nAwait "+w.Path(".gate")+" .\n")
	term := w.Terminal(t, 80, "nyala", "watch", "-j3", "--editor")
	awaitScreen(t, term, `\[2/4\]\n.*Loop.v\n.*Other.v\n$|\[2/4\]\n.*Other.v\n.*Loop.v\n$`)

	// The corrected file is done while the other still runs.
	w.Write("Loop.v", "Definition v := 1.\n")
	awaitScreen(t, term, `^stopped Loop.v after .*\n\[3/4\]\n.*Other.v\n$`)

	// A save of what that one needs stops it too.
	w.Write("M0.v", "Definition v := 1.\n")
	awaitScreen(t, term, `(?s)stopped Other.v.*P.M0.v is not 0`)
	w.Write(".gate", "")
	awaitScreen(t, term, `the build failed; watching for changes\n$`)

	// While idle it lets others in, and its removal of a copy is no reason to build.
	w.Nyala("build", "Loop.v").Passes("no work to do")
	w.Write("README", "")
	time.Sleep(500 * time.Millisecond)
	w.Replace("Claim.v", "= 0", "= 1")
	awaitScreen(t, term, `the build passed; watching for changes\n$`)
	if screen := term.Screen(); strings.Count(screen, "is not 0") != 1 {
		t.Errorf("the error must be shown once:\n%s", screen)
	}
	if term.Type("\x03"); term.Wait() != nil {
		t.Errorf("Ctrl-C did not end it well:\n%s", term.Screen())
	}
}

func TestALogNamesWhatHangs(t *testing.T) {
	t.Parallel()
	w := chain(t, 1)
	w.Nyala("build", "--editor").Passes()
	w.Write("Stuck.v", "Say halfway .\nAwait "+w.Path(".never")+" .\n")
	r := start(t, w, "nyala", "build")
	await(t, "the notice", func() bool { return strings.Contains(r.printed(), "Stuck.v is still running") })
	if err := r.Process.Signal(os.Interrupt); err != nil || r.Wait() == nil || !regexp.MustCompile(`stopped Stuck.v after .*\nhalfway\n`).MatchString(r.printed()) {
		t.Errorf("after an interrupt:\n%s", r.printed())
	}
	if w.Read("M0.vo") != w.Read("nyala-out/M0.vo") {
		t.Error("the editor's copy differs")
	}
	w.Nyala("build", "--timeout", "300ms").Fails("Stuck.v: error: stopped after 300ms, the limit of --timeout", "1 failed (Stuck.v)")
}
