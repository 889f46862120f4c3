package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

func needBazel7(t *testing.T) {
	t.Helper()
	if testkit.Need(t, "bazel", "coqc"); testkit.BazelMajor() < 7 {
		t.Skip("this needs Bazel 7 or later")
	}
}

// consumer starts Bazel in a copy of the smoke test's module, which gets Nyala by an override.
func consumer(t *testing.T, override, cache string) *testkit.Bazel {
	w := testkit.NewWorkspace(t, "e2e", "smoke")
	w.Write("MODULE.bazel", "bazel_dep(name = \"nyala\")\n"+override+"\n")
	b := testkit.StartBazel(t, w)
	b.Rehearse()
	b.Configure("build:shared --remote_cache=" + cache)
	return b
}

// A part is a subtest that shares its server with others.
type part struct {
	name string
	test func(*testing.T, *testkit.Bazel)
}

// runParts has the server's workspace, and some others, fail the part that is running.
func runParts(t *testing.T, b *testkit.Bazel, others []*testkit.Workspace, parts []part) {
	report := func(to *testing.T) {
		for _, w := range append(others, b.Workspace) {
			w.T = to
		}
	}
	for _, p := range parts {
		t.Run(p.name, func(sub *testing.T) {
			report(sub)
			p.test(sub, b)
		})
		report(t)
	}
}

// addToModule adds to MODULE.bazel until the test ends.
func addToModule(t *testing.T, b *testkit.Bazel, format string, args ...any) {
	before := b.Read("MODULE.bazel")
	b.Write("MODULE.bazel", before+fmt.Sprintf(format, args...))
	t.Cleanup(func() { b.Write("MODULE.bazel", before) })
}

// A server takes longer to start than most of these take to run, so they share one, and each has a directory in it.
func TestBazelMonorepo(t *testing.T) {
	needBazel7(t)
	testkit.Need(t, "ocamlopt")
	release, cache := testkit.NewRelease(t), testkit.RemoteCache(t)
	b := consumer(t, fmt.Sprintf("archive_override(module_name = \"nyala\", urls = [%q], integrity = %q, strip_prefix = %q)",
		"file://"+release.Archive, release.Integrity, release.Prefix), cache)
	b.Configure("common --distdir=" + filepath.Dir(release.Archive))
	libraries := testkit.NewWorkspace(t)
	plugins := testkit.NewWorkspace(t)
	installPlugin(plugins, "engine", "", "let () = ()")
	installPlugin(plugins, "gadget", "engine", "let () = ()")
	b.Env = []string{"COQPATH=" + libraries.Dir, "OCAMLPATH=" + plugins.Dir}
	libraries.Env = b.Env[1:]

	b.Bazel("run", "//:gazelle", "--", "-mode=diff").Passes()
	b.Rebuilds("--config=shared //...", "RocqCompile", "Zero", "One", "Two")
	b.Bazel("test", "--config=shared", "//...").Passes("2 tests pass")

	t.Run("another checkout gets Nyala from git, and all else from the cache", func(t *testing.T) {
		other := consumer(t, fmt.Sprintf("git_override(module_name = \"nyala\", remote = %q, commit = %q)", "file://"+release.Dir, release.Commit), cache)
		other.Env = []string{b.Env[0], b.Env[1], "HOME=" + t.TempDir(), "STRAY=1", "GOCACHE=" + goEnv(b, "GOCACHE"), "GOMODCACHE=" + goEnv(b, "GOMODCACHE")}
		result, actions := other.Actions("build", "--config=shared", "//...")
		result.Passes()
		compiled := 0
		for _, a := range actions {
			if a.Runner != "remote cache hit" {
				t.Errorf("%s %v ran in %s", a.Mnemonic, a.CommandArgs, a.Runner)
			} else if a.Mnemonic == "RocqCompile" {
				compiled++
			}
		}
		if compiled != 3 {
			t.Errorf("%d compilations came from the cache, want 3: %s", compiled, result)
		}
		other.Write("odd/Three.v", "Require Import Smoke.even.Two.\nCheck two.\n")
		other.Bazel("run", "//:gazelle").Passes("wrote odd/BUILD.bazel")
		other.Rebuilds("--config=shared //...", "RocqCompile", "Three")
	})

	// Bazel 9 runs every action again when a cache is turned off.
	b.Bazel("build", "//...").Passes()
	runParts(t, b, []*testkit.Workspace{libraries}, []part{
		{"only importers are rebuilt", onlyImportersAreRebuilt},
		{"generated source", generatedSource},
		{"installed libraries", func(t *testing.T, b *testkit.Bazel) { installedLibraries(t, b, libraries) }},
		{"installed plugins", func(t *testing.T, b *testkit.Bazel) { installedPlugins(t, b, libraries, plugins) }},
		{"another repository", func(t *testing.T, b *testkit.Bazel) { anotherRepository(t, b, libraries) }},
		{"odd text", oddText},
		{"stale BUILD files", staleBuildFiles},
		{"a BUILD file in a library", func(t *testing.T, b *testkit.Bazel) { buildFileInALibrary(t, b, libraries) }},
		{"a shim", compilerBehindAShim},
		{"repo_env", gazelleSeesRepoEnv},
		{"toolchain of a dependency", toolchainOfADependency},
		{"toolchain by label", toolchainByLabel},
	})

	t.Run("our own repository", func(t *testing.T) {
		release.T = t
		testkit.StartBazel(t, release.Workspace).Bazel("run", "//:gazelle", "--", "-mode=diff").Passes()
	})
}

func goEnv(b *testkit.Bazel, name string) string {
	return strings.TrimSpace(b.Run("go", "env", name).Passes().Stdout)
}

// Bazel 9 has none of these without a load. This also covers the branches that its tests do not take.
func TestBazelRulesUseNoNativeLanguageRule(t *testing.T) {
	removed := regexp.MustCompile(`\bnative\.((sh|py|cc|java|proto)_\w+|(new_)?local_repository)|\b(CcInfo|JavaInfo|PyInfo|cc_common)\b`)
	rules := &testkit.Workspace{T: t, Dir: testkit.Checkout("rules")}
	files := rules.Files(func(file string) bool { return strings.HasSuffix(file, ".bzl") })
	if len(files) == 0 {
		t.Fatal(os.ErrNotExist)
	}
	for file, text := range files {
		if found := removed.FindString(text); found != "" {
			t.Errorf("rules/%s uses %s", file, found)
		}
	}
}
