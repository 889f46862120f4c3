package testkit

import (
	"encoding/json"
	"os"
	"strings"
	"testing"
)

// Configure adds lines to the workspace's .bazelrc.
func (b *Bazel) Configure(lines ...string) {
	b.T.Helper()
	b.Write(".bazelrc", b.Read(".bazelrc")+strings.Join(lines, "\n")+"\n")
}

// Rehearse makes Bazel 7 as strict as 8 and 9 are, as far as its flags go. WORKSPACE is off in any case.
func (b *Bazel) Rehearse() {
	b.T.Helper()
	if b.Major == 7 {
		b.Configure(
			"common --incompatible_use_plus_in_repo_names",
			"common --incompatible_disallow_empty_glob",
			"common --incompatible_disallow_struct_provider_syntax",
			"common --incompatible_disable_target_provider_fields",
			"common --incompatible_disable_native_repo_rules",
			"build --nolegacy_external_runfiles",
		)
	}
}

// RulesGo copies the real rules_go and Gazelle from Go's module cache, at the versions of go.mod, and returns their paths.
// Bazel may download nothing, so it also fills that cache with all that Bazel will ask for.
func RulesGo(t testing.TB) (rulesGo, gazelle string) {
	t.Helper()
	w := &Workspace{T: t, Dir: t.TempDir()}
	w.goIn(Checkout(), "mod", "download")
	gazelle = w.copyModule(Checkout(), "github.com/bazelbuild/bazel-gazelle", "gazelle")
	w.copyModule(Checkout(), "github.com/bazel-contrib/bazel-gazelle/v2", "gazelle/v2")
	rulesGo = w.copyModule(gazelle, "github.com/bazelbuild/rules_go", "rules_go")
	// A Go module's archive has lost its empty files and its permissions.
	w.Write("gazelle/v2/go.sum", "")
	w.must(os.Chmod(w.Path("rules_go/go/private/rules/binary_wrapper.sh"), 0o755))
	w.goIn(gazelle, "list", "-deps", "./v2/cmd/gazelle", "./cmd/fetch_repo", "./cmd/generate_repo_config")
	return rulesGo, gazelle
}

// UseRulesGo puts what RulesGo returned in place of the stand-ins.
// NYALA_TEST_DISK_CACHE names a directory that keeps what they compile from run to run.
func (b *Bazel) UseRulesGo(rulesGo, gazelle string) {
	b.T.Helper()
	metadata := b.StandIn("package_metadata", map[string]string{
		"MODULE.bazel":      "module(name = \"package_metadata\")\n",
		"rules/BUILD.bazel": "",
		"rules/package_metadata.bzl": "def package_metadata(name, visibility = None, **_):\n" +
			"    native.filegroup(name = name, visibility = visibility, applicable_licenses = [])\n",
	})
	b.Configure(
		"common --override_module=gazelle="+gazelle,
		"common --override_module=rules_go="+rulesGo,
		"common --override_module=package_metadata="+metadata,
		"common --repo_env=GOPROXY=off --repo_env=GO_REPOSITORY_USE_HOST_CACHE=1 --repo_env=GO_REPOSITORY_USE_HOST_MODCACHE=1",
	)
	if dir := os.Getenv("NYALA_TEST_DISK_CACHE"); dir != "" {
		b.Configure("build --disk_cache=" + dir)
	}
}

// GoRoot returns the directory of the Go SDK on PATH.
func (w *Workspace) GoRoot() string { return strings.TrimSpace(w.goIn(Checkout(), "env", "GOROOT")) }

func (w *Workspace) goIn(dir string, args ...string) string {
	w.T.Helper()
	cmd := w.Command("go", args...)
	cmd.Dir, cmd.Env = dir, os.Environ()
	return w.finish(cmd).Passes().Stdout
}

// copyModule copies a Go module that the one in the directory user requires, and returns the copy's path.
func (w *Workspace) copyModule(user, module, to string) string {
	w.T.Helper()
	var found struct{ Dir string }
	w.must(json.Unmarshal([]byte(w.goIn(user, "mod", "download", "-json", module)), &found))
	w.must(os.CopyFS(w.Path(to), os.DirFS(found.Dir)))
	return w.Path(to)
}
