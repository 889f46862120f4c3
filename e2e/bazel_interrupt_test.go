package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nyala/nyala/internal/testkit"
)

// compilesOnWholeObjects reports whether a process has Endless.v beside the whole object of Base.
func compilesOnWholeObjects() bool {
	sources, _ := filepath.Glob("/proc/[0-9]*/cwd/Endless.v")
	for _, source := range sources {
		if object, _ := os.Readlink(filepath.Join(filepath.Dir(source), "Base.vo")); strings.HasSuffix(object, ".vo") {
			return true
		}
	}
	return false
}

// interruptLink presses Ctrl-C while the action that would link a module is compiling it, and then mends the source.
func interruptLink(t *testing.T, b *testkit.Bazel) {
	if _, err := os.Stat("/proc/self/cwd"); err != nil {
		t.Log("skipped: there is no /proc")
		return
	}
	await := func(compiling bool) {
		t.Helper()
		for limit := time.Now().Add(2 * time.Minute); compilesOnWholeObjects() != compiling; time.Sleep(20 * time.Millisecond) {
			if time.Now().After(limit) {
				t.Fatalf("waited in vain for the compiler to be running: %v", compiling)
			}
		}
	}
	const reader, endless = "Require Import Base.\nPrint Assumptions l.\n", "Goal True. do 100000 (do 1000000 idtac).\n"
	rules := b.Read("BUILD.bazel")
	defer func() { b.Write("BUILD.bazel", rules); b.Remove("Endless.v") }()
	b.Write("Endless.v", reader+endless)
	b.Write("BUILD.bazel", rules+`rocq_module(name = "Endless", src = "Endless.v", project = ":p_project", deps = [":Base"])`)
	client := b.Client("build", "//:Endless")
	if err := client.Start(); err != nil {
		t.Fatal(err)
	}
	await(true)
	if client.Process.Signal(os.Interrupt) != nil || client.Wait() == nil {
		t.Fatal("the build was not interrupted")
	}
	t.Log("the compiler has outlived the build:", compilesOnWholeObjects())
	b.Write("Endless.v", reader+"Goal False. exact I.\n")
	await(false)
	b.Bazel("build", "//:Endless").Fails(`"False"`)
	b.Write("Endless.v", reader)
	b.Bazel("build", "//:Endless").Passes("x : True")
}
