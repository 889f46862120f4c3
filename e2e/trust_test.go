//go:build unix

package e2e

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/nyala/nyala/internal/testkit"
)

// chain makes a project in which each module requires the one before, and the last claims the first's value.
func chain(t *testing.T, n int) *testkit.Workspace {
	testkit.Need(t, "ninja")
	w := testkit.NewWorkspace(t)
	w.Env = []string{testkit.Path(coqcDouble(t))}
	w.Write("_CoqProject", "-Q . P\n")
	w.Write("M0.v", "Definition v := 0.\n")
	for i := 1; i < n; i++ {
		w.Write(fmt.Sprintf("M%d.v", i), fmt.Sprintf("From P Require M%d.\n", i-1))
	}
	w.Write("Claim.v", fmt.Sprintf("From P Require M%d.\nGoal P.M0.v = 0.\n", n-1))
	return w
}

func objects(w *testkit.Workspace) map[string]string {
	return w.Files(func(file string) bool { return strings.HasSuffix(file, ".vo") && !strings.Contains(file, "/.") })
}

// A running command has a session of its own, as Ninja puts each step into a new process group.
type running struct {
	*exec.Cmd
	mu     sync.Mutex
	output bytes.Buffer
}

func (r *running) Write(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.output.Write(p)
}

func (r *running) printed() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.output.String()
}

func start(t *testing.T, w *testkit.Workspace, program string, args ...string) *running {
	r := &running{Cmd: w.Command(program, args...)}
	r.SysProcAttr, r.Stdout, r.Stderr = &syscall.SysProcAttr{Setsid: true}, r, r
	if err := r.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = r.Process.Kill() })
	return r
}

// processes lists those of the command's session that are alive.
func (r *running) processes(t *testing.T) []int {
	stats, _ := filepath.Glob("/proc/[0-9]*/stat")
	if len(stats) == 0 {
		t.Skip("there is no /proc to find a command's processes in")
	}
	var pids []int
	for _, file := range stats {
		stat, _ := os.ReadFile(file)
		fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
		if len(fields) > 3 && fields[3] == strconv.Itoa(r.Process.Pid) && fields[0] != "Z" {
			pid, _ := strconv.Atoi(filepath.Base(filepath.Dir(file)))
			pids = append(pids, pid)
		}
	}
	return pids
}

// killAll ends the command and all that it started, as a crash of the machine would.
func (r *running) killAll(t *testing.T) {
	for pids := []int{r.Process.Pid}; len(pids) > 0; pids = r.processes(t) {
		for _, pid := range pids {
			_ = syscall.Kill(pid, syscall.SIGKILL)
		}
	}
	_ = r.Wait()
}

// await waits for something that must happen. The limit only keeps a failure from hanging.
func await(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for limit := time.Now().Add(2 * time.Minute); !happened(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(limit) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

func awaitHalfObject(t *testing.T, w *testkit.Workspace, name string) {
	await(t, "the compiler to start", func() bool {
		found, _ := filepath.Glob(w.Path("nyala-out/.nyala/tmp/*/tree/" + name))
		return len(found) > 0
	})
}

func TestASecondRunChangesNothing(t *testing.T) {
	t.Parallel()
	w := chain(t, 2)
	w.Nyala("build").Passes()
	// The snapshot is left out: on a file system with a coarse clock it is written only by a later run.
	kept := func(file string) bool { return file != "nyala-out/.nyala/snapshot" }
	before := w.Files(kept)
	if w.Nyala("build").Passes("nyala: no work to do"); !maps.Equal(before, w.Files(kept)) {
		t.Error("a file changed")
	}

	// Building one module alone leaves its users to do, though every step has a stamp again.
	w.Write("M0.v", "Definition v := 1.\n")
	w.Nyala("build", "M0.v").Passes().Ran("compile M0.v")
	w.Nyala("build").Fails("P.M0.v is not 0")
}

func TestKilledBuildsLeaveNothingThatIsTrusted(t *testing.T) {
	t.Parallel()
	w := chain(t, 4)
	began := time.Now()
	w.Nyala("build").Passes()
	span, want := time.Since(began), objects(w)
	random := rand.New(rand.NewPCG(1, 1))
	for round := range 30 {
		// The edit makes the claim false. It is undone after the kill in every other round.
		w.Write("M0.v", "Definition v := 1.\n")
		r := start(t, w, "nyala", "build")
		time.Sleep(time.Duration(random.Int64N(int64(span))))
		r.killAll(t)
		if round%2 == 0 {
			w.Run("ninja", "-C", "nyala-out").Fails("P.M0.v is not 0")
		}
		w.Write("M0.v", "Definition v := 0.\n")
		w.Nyala("build").Passes()
		if !maps.Equal(objects(w), want) {
			t.Fatalf("round %d left other objects than a clean build's:\n%s", round, r.printed())
		}
	}
}

func TestAKilledGazelleLeavesEachFileWhole(t *testing.T) {
	t.Parallel()
	const directories = 60
	w := testkit.NewWorkspace(t)
	w.Write("_CoqProject", "-Q . P\n")
	w.Write("MODULE.bazel", "")
	w.Write("Even.v", "")
	w.Write("Odd.v", "")
	require := func(name string) {
		for i := range directories {
			w.Write(fmt.Sprintf("d%d/M.v", i), "From P Require "+name+".\n")
		}
	}
	names := []string{"Even", "Odd"}
	var want []map[string]string
	for _, name := range names {
		require(name)
		w.Nyala("gazelle").Passes()
		want = append(want, w.BuildFiles())
	}
	count := len(w.Files(func(string) bool { return true }))
	random := rand.New(rand.NewPCG(2, 2))
	for round := range 20 {
		next, old := want[round%2], want[1-round%2]
		require(names[round%2])
		// The writes take a small part of a run, so the kill waits for one of them.
		awaited := fmt.Sprintf("d%d/BUILD.bazel", random.IntN(directories))
		r := start(t, w, "nyala", "gazelle")
		for limit := time.Now().Add(2 * time.Minute); w.Read(awaited) == old[awaited] && time.Now().Before(limit); {
			time.Sleep(50 * time.Microsecond)
		}
		r.killAll(t)
		left := w.BuildFiles()
		for file := range next {
			if left[file] != old[file] && left[file] != next[file] {
				t.Fatalf("round %d left %s neither old nor new:\n%s", round, file, left[file])
			}
		}
		if w.Nyala("gazelle").Passes(); !maps.Equal(w.BuildFiles(), next) {
			t.Fatalf("round %d: the next run did not recover", round)
		}
		if files := w.Files(func(string) bool { return true }); len(files) != count {
			t.Fatalf("round %d left %d files, want %d: %q", round, len(files), count, slices.Sorted(maps.Keys(files)))
		}
	}
}

func TestInterruptStopsTheCompilers(t *testing.T) {
	t.Parallel()
	for i := range 4 {
		w, signal := chain(t, 1), []syscall.Signal{syscall.SIGINT, syscall.SIGTERM}[i%2]
		w.Write("Slow.v", "Await nothing .\n")
		// With more steps than jobs the runners are a crew.
		r := start(t, w, "nyala", "build", []string{"-j2", "-j9"}[i/2])
		t.Cleanup(func() { r.killAll(t) })
		awaitHalfObject(t, w, "Slow.vo")
		if err := r.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		await(t, "all to stop", func() bool { return len(r.processes(t)) == 0 })
		if r.Wait() == nil || objects(w)["nyala-out/Slow.vo"] != "" {
			t.Errorf("the build passed, or left half an object:\n%s", r.printed())
		}
		w.Nyala("status").Passes("Slow.v")
	}
}

func TestAKilledRunnerEndsTheBuild(t *testing.T) {
	t.Parallel()
	w := chain(t, 1)
	w.Write("Slow.v", "Await "+w.Path("go")+" .\n")
	r := start(t, w, "nyala", "build", "-j2", "-k")
	t.Cleanup(func() { r.killAll(t) })
	awaitHalfObject(t, w, "Slow.vo")
	crew := slices.DeleteFunc(r.processes(t), func(pid int) bool {
		line, _ := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", pid))
		return !bytes.Contains(line, []byte("serve-steps"))
	})
	if len(crew) < 2 {
		t.Fatalf("a crew of %d for two jobs", len(crew))
	}
	_ = syscall.Kill(crew[0], syscall.SIGKILL)
	await(t, "all to stop", func() bool { return len(r.processes(t)) == 0 })
	if r.Wait() == nil || !strings.Contains(r.printed(), "runner was killed") {
		t.Errorf("got:\n%s", r.printed())
	}
	w.Write("go", "")
	// A service manager starts programs with this signal ignored.
	w.Run("sh", "-c", `trap '' PIPE; "$0" clean && "$0" build -j2`, w.Command("nyala").Path).Passes("3 compiled")
}

func TestThePlanOutlastsAChangeOfDirectory(t *testing.T) {
	t.Parallel()
	w := chain(t, 2)
	// Only a new plan repeats a warning.
	w.Write("_CoqProject", "-Q . P\nM0.v\nM1.v\nClaim.v\n")
	w.Write("Makefile.local", "COQFLAGS += $(NOTHING)\n")
	w.Write("sub/file", "")
	const warning = "NOTHING has no value"
	w.Nyala("build").Passes(warning)
	await(t, "the plan to be kept", func() bool { return !strings.Contains(w.Nyala("build").Passes().String(), warning) })
	got := w.Run("sh", "-c", `cd sub && "$0" build && ninja -C ../nyala-out && cd .. && "$0" build`, w.Command("nyala").Path).Passes()
	if strings.Contains(got.String(), warning) {
		t.Errorf("planned again:\n%s", got)
	}
}

func TestAnEditDuringTheBuildLeavesNoVerdict(t *testing.T) {
	t.Parallel()
	w := chain(t, 1)
	w.Write("Gate.v", "Await "+w.Path("go")+" .\n")
	w.Write("Late.v", "From P Require Gate.\nBroken.\n")
	r := start(t, w, "nyala", "build")
	awaitHalfObject(t, w, "Gate.vo")
	w.Write("Late.v", "From P Require Gate.\n")
	w.Write("go", "")
	if r.Wait() == nil || !strings.Contains(r.printed(), "Late.v changed during the build") {
		t.Errorf("got:\n%s", r.printed())
	}
	w.Write("Late.v", "From P Require Gate.\nBroken.\n")
	w.Nyala("build").Fails("broken")
}

func TestBuildsAtOnceDoNotCorrupt(t *testing.T) {
	t.Parallel()
	w := chain(t, 6)
	w.Nyala("build").Passes()
	want := objects(w)
	for _, commands := range [][]string{{"nyala build", "nyala build", "nyala build"}, {"nyala build", "ninja -C nyala-out", "ninja -C nyala-out"}} {
		w.Nyala("clean").Passes()
		w.Nyala("ninja").Passes()
		var all []*running
		for _, command := range commands {
			words := strings.Fields(command)
			all = append(all, start(t, w, words[0], words[1:]...))
		}
		compiles := 0
		for _, r := range all {
			if err := r.Wait(); err != nil && commands[1] == "nyala build" {
				t.Errorf("%v:\n%s", err, r.printed())
			}
			compiles += strings.Count(r.printed(), "] compile")
		}
		// Only nyala build can wait its turn. Two runs of plain Ninja may both do a step.
		if commands[1] == "nyala build" && compiles != len(want) {
			t.Errorf("%d compiles for %d modules", compiles, len(want))
		}
		if w.Nyala("build").Passes(); !maps.Equal(objects(w), want) {
			t.Errorf("%q left other objects than a clean build's", commands)
		}
	}
}

func TestADamagedOrOlderOutputDirectoryIsRebuilt(t *testing.T) {
	t.Parallel()
	w := chain(t, 2)
	w.Nyala("build").Passes()
	want := objects(w)
	files := w.Files(func(file string) bool {
		return strings.HasPrefix(file, "nyala-out/") && file != "nyala-out/.nyala/nyala"
	})
	for file, text := range files {
		for _, damaged := range []string{text[:len(text)/2], "of another version\n../Claim.v\n"} {
			time.Sleep(15 * time.Millisecond) // a tick of the file system's clock
			w.Write(file, damaged)
			if w.Nyala("build").Passes(); !maps.Equal(objects(w), want) {
				t.Fatalf("after damage to %s the objects are not a clean build's", file)
			}
		}
	}
	for _, path := range []string{"nyala-out/.nyala/ok", "nyala-out/.nyala/nyala", "nyala-out/.nyala", "nyala-out/M0.vo"} {
		w.Remove(path)
		w.Write(path, "not what it was")
		w.Nyala("build").Passes()
	}
	w.Write("M0.v", "Definition v := 1.\n")
	w.Nyala("build").Fails("P.M0.v is not 0")
}

func TestAFailedWriteExitsWithOneAndTheNextRunRecovers(t *testing.T) {
	t.Parallel()
	w := chain(t, 12)
	w.Nyala("build").Passes()
	manifest := w.Read("nyala-out/.nyala/steps.ninja")
	w.Write("M0.v", "Definition v := 1.\n")
	// To a writer, a limit on the size of files is a full disk.
	nyala := w.Command("nyala").Path
	if r := w.Run("sh", "-c", `trap "" XFSZ; ulimit -f 1; exec "$0" build`, nyala).Fails("cannot write"); r.Code != 1 {
		t.Errorf("exit status %d", r.Code)
	}
	if w.Read("nyala-out/.nyala/steps.ninja") != manifest {
		t.Error("the manifest is not the old one")
	}
	w.Run("ninja", "-C", "nyala-out").Fails("P.M0.v is not 0")
}

func TestABuildInAReadOnlyDirectoryExitsWithOne(t *testing.T) {
	w := chain(t, 1)
	// Root may write anywhere, so the command runs as another user, who must be able to reach it.
	above := filepath.Dir(w.Dir)
	w.Run("cp", w.Command("nyala").Path, above).Passes()
	w.Run("chmod", "755", above, filepath.Dir(above)).Passes()
	w.Run("chmod", "555", w.Dir).Passes()
	t.Cleanup(func() { w.Run("chmod", "755", w.Dir) })
	cmd := w.Command(filepath.Join(above, "nyala"), "build")
	if os.Getuid() == 0 {
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 65534, Gid: 65534}}
	}
	if out, err := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != 1 || !strings.Contains(string(out), "cannot make nyala-out") {
		t.Errorf("%v\n%s", err, out)
	}
}

func TestANewCompilerRebuildsAll(t *testing.T) {
	t.Parallel()
	w := chain(t, 2)
	double, err := os.ReadFile(filepath.Join(coqcDouble(t), "coqc"))
	install := func(data []byte) {
		// Written by another process, so that no child of ours can hold it open when it is run.
		cmd := w.Command("sh", "-c", "mkdir -p .bin && cat > .bin/coqc && chmod +x .bin/coqc && touch -t 200101010000 .bin/coqc")
		if cmd.Stdin = bytes.NewReader(data); err != nil || cmd.Run() != nil {
			t.Fatal("cannot install the double", err)
		}
	}
	install(append(double, 1))
	w.Env = []string{"COQBIN=" + w.Path(".bin")}
	all := []string{"compile M0.v", "compile M1.v", "compile Claim.v"}
	w.Nyala("build").Passes().Ran(all...)
	install(append(double, 2))
	w.Run("ninja", "-C", "nyala-out").Passes().Ran(all...)

	// A workspace that is moved is not built again.
	w.Env = []string{testkit.Path(coqcDouble(t))}
	w.Nyala("build").Passes().Ran(all...)
	if err := os.Rename(w.Dir, w.Dir+" moved"); err != nil {
		t.Fatal(err)
	}
	w.Dir += " moved"
	w.Run("ninja", "-C", "nyala-out").Passes().Ran()
}

func TestWatchFollowsSaves(t *testing.T) {
	t.Parallel()
	w := chain(t, 1)
	r := start(t, w, "nyala", "watch")
	seen := 0
	expect := func(texts ...string) {
		t.Helper()
		for _, text := range texts {
			await(t, text, func() bool { return strings.Contains(r.printed()[seen:], text) })
			seen += strings.Index(r.printed()[seen:], text) + len(text)
		}
	}
	expect("the build passed")

	// An editor keeps a swap file and a backup, and renames a new file into place.
	w.Write(".M0.v.swp", "junk")
	w.Write("M0.v~", "junk")
	w.Write("#M0.v#", "Definition v := 1.\n")
	if err := os.Rename(w.Path("#M0.v#"), w.Path("M0.v")); err != nil {
		t.Fatal(err)
	}
	expect("P.M0.v is not 0", "the build failed")
	w.Remove("M0.v")
	expect("no module M0", "the build failed")
	w.Remove("Claim.v")
	w.Write("new/deep/N.v", "")
	expect("compile new/deep/N.v", "the build passed")
	w.Write("new/deep/N.v", "Broken.\n")
	expect("broken", "the build failed")
	if err := r.Process.Signal(syscall.SIGINT); err != nil || r.Wait() != nil {
		t.Errorf("it did not end well:\n%s", r.printed())
	}
}
