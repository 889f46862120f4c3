package testkit

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

// A Bazel runs one Bazel server in a workspace, with downloads disabled and a local registry.
type Bazel struct {
	*Workspace
	Major   int
	Scratch string // holds the output base and the stand-ins for modules
	startup []string
	locale  []string // variables
}

// BazelMajor returns the major version of the Bazel on PATH, or 0.
var BazelMajor = sync.OnceValue(func() int {
	out, _ := exec.Command("bazel", "--version").Output() // no Bazel, no version
	var major int
	_, _ = fmt.Sscanf(string(out), "bazel %d", &major)
	return major
})

// NewBazel runs nyala init in a workspace and writes its .bazelrc. Bazel 4 uses WORKSPACE, and later ones bzlmod.
// Bazel 7 rehearses 8 and 9. The server is shut down when the test ends.
func NewBazel(t testing.TB, w *Workspace) *Bazel {
	t.Helper()
	b := StartBazel(t, w)
	b.Rehearse()
	w.Nyala("init", "--local", Checkout()).Passes()
	return b
}

// StartBazel is NewBazel for a workspace that has its own Bazel files, with no rehearsal.
func StartBazel(t testing.TB, w *Workspace) *Bazel {
	t.Helper()
	Need(t, "bazel", "go")
	b := &Bazel{Workspace: w, Major: BazelMajor(), Scratch: t.TempDir()}
	b.startup = []string{
		"--nohome_rc", "--output_base=" + filepath.Join(b.Scratch, "output"), "--max_idle_secs=600",
		"--output_user_root=" + filepath.Join(os.TempDir(), "nyala-test-bazel"),
	}
	// A test's server is too short-lived to gain by the JVM's second compiler. A benchmark's is as a user's.
	if _, isBenchmark := t.(*testing.B); !isBenchmark {
		b.startup = append(b.startup, "--host_jvm_args=-XX:TieredStopAtLevel=1")
	}
	lines := []string{"build --nosandbox_debug --noshow_progress --show_result=0", "test --test_output=errors"}
	if b.Major >= 8 {
		b.startup = append(b.startup, "--nosystem_rc") // it is for Debian's own Bazel
		lines = append(lines, b.whatDebianConfigures()...)
	}
	if b.Major >= 7 {
		lines, b.locale = append(lines, b.offlineModules()...), b.latin1Locale()
	} else {
		lines = append(lines, b.offlineRepositories()...)
	}
	w.Write(".bazelrc", strings.Join(lines, "\n")+"\n")
	t.Cleanup(func() {
		b.Bazel("shutdown")
		// Bazel leaves directories that cannot be written, and so not emptied.
		_ = filepath.WalkDir(b.Scratch, func(path string, e fs.DirEntry, err error) error {
			if err == nil && e.IsDir() {
				return os.Chmod(path, 0o755)
			}
			return nil
		})
	})
	return b
}

// Client returns a Bazel command that has not been started.
func (b *Bazel) Client(args ...string) *exec.Cmd {
	cmd := b.Command("bazel", slices.Concat(b.startup, args)...)
	// Go's build cache must stay where it is, or Nyala's tools are compiled from nothing.
	cmd.Env = slices.Concat(os.Environ(), []string{"GOPROXY=off"}, b.locale, b.Env)
	return cmd
}

// Bazel runs a Bazel command.
func (b *Bazel) Bazel(args ...string) *Result {
	b.T.Helper()
	return b.finish(b.Client(args...))
}

// An Action is one entry of Bazel's execution log.
type Action struct {
	Mnemonic        string
	ProgressMessage string
	Runner          string
	CommandArgs     []string
	ListedOutputs   []string
}

// subject returns an action's record, or an output if its arguments are in a file.
func (a Action) subject() string {
	if len(a.CommandArgs) > 3 {
		return a.CommandArgs[3]
	}
	return a.ListedOutputs[0]
}

// Actions runs a build or a test, and also returns the actions that the local cache of actions did not spare.
func (b *Bazel) Actions(command string, args ...string) (*Result, []Action) {
	b.T.Helper()
	log := filepath.Join(b.Scratch, "execution.json")
	result := b.Bazel(append([]string{command, "--execution_log_json_file=" + log}, args...)...)
	f, err := os.Open(log)
	if err != nil {
		b.T.Fatalf("%v: %s", err, result)
	}
	defer f.Close()
	var actions []Action
	for decoder := json.NewDecoder(f); ; {
		var a Action
		if err := decoder.Decode(&a); errors.Is(err, io.EOF) {
			return result, actions
		} else if err != nil {
			b.T.Fatalf("%v", err)
		}
		actions = append(actions, a)
	}
}

// Rebuilds builds targets, and fails the test unless the actions with a mnemonic that ran are exactly those for some subjects.
// A subject is the name of an action's record up to the first dot, which is usually its target's.
func (b *Bazel) Rebuilds(targets, mnemonic string, subjects ...string) {
	b.T.Helper()
	result, actions := b.Actions("build", strings.Fields(targets)...)
	result.Passes()
	var ran []string
	for _, a := range actions {
		if a.Mnemonic == mnemonic {
			subject, _, _ := strings.Cut(filepath.Base(a.subject()), ".")
			ran = append(ran, subject)
		}
	}
	if slices.Sort(ran); !slices.Equal(ran, slices.Sorted(slices.Values(subjects))) {
		b.T.Fatalf("%s ran for %q, want %q: %s", mnemonic, ran, subjects, result)
	}
}
