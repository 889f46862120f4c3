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
		"--output_user_root=" + filepath.Join(os.TempDir(), "nyala-test-bazel"), "--host_jvm_args=-XX:TieredStopAtLevel=1",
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

// StandIn writes a directory of files in place of a repository that cannot be downloaded, and returns its path.
func (b *Bazel) StandIn(name string, files map[string]string) string {
	dir := &Workspace{T: b.T, Dir: filepath.Join(b.Scratch, name)}
	for file, text := range files {
		dir.Write(file, text)
	}
	return dir.Dir
}

// offlineModules stands in for the modules that Bazel and Nyala name, and that these builds load nothing from.
func (b *Bazel) offlineModules() []string {
	lines := []string{
		"common --registry=file://" + b.StandIn("registry", map[string]string{"bazel_registry.json": "{}"}),
		"common --repository_disable_download --lockfile_mode=off --noenable_workspace",
		"common --override_module=rules_shell=/usr/share/bazel/rules/shell",
	}
	for _, name := range []string{"apple_support", "buildozer", "gazelle", "protobuf", "rules_go", "zlib"} {
		lines = append(lines, b.emptyModule(name, "rules_shell"))
	}
	return lines
}

// whatDebianConfigures does for Bazel 8 and 9, which Debian does not package, what its bazelrc does for its own Bazel.
// Debian's rules for other languages are too old for them, so stand-ins take their place, and none is loaded unasked.
func (b *Bazel) whatDebianConfigures() []string {
	lines := []string{"common --incompatible_autoload_externally="}
	for name, dir := range map[string]string{
		"bazel_features": "tools/features", "bazel_skylib": "tools/skylib", "platforms": "tools/platforms", "rules_license": "rules/license",
	} {
		lines = append(lines, "common --override_module="+name+"=/usr/share/bazel/"+dir)
	}
	for name, needs := range map[string]string{
		"rules_cc": "apple_support", "rules_java": "rules_proto", "rules_proto": "platforms", "rules_python": "platforms",
	} {
		lines = append(lines, b.emptyModule(name, needs))
	}
	return lines
}

// emptyModule returns the line that puts a module with no files in place of one.
// It depends on another module, since Bazel refuses to override one that nothing names.
func (b *Bazel) emptyModule(name, needs string) string {
	text := fmt.Sprintf("module(name = %q)\nbazel_dep(name = %q)\n", name, needs)
	return "common --override_module=" + name + "=" + b.StandIn(name, map[string]string{"MODULE.bazel": text})
}

// latin1Locale makes the locale that Bazel 7 needs to see a file whose name is not ASCII, and which a bare system lacks.
func (b *Bazel) latin1Locale() []string {
	if _, err := exec.LookPath("localedef"); err != nil {
		return nil
	}
	characters := "<code_set_name> ISO-8859-1\n<escape_char> /\nCHARMAP\n"
	for c := range 256 {
		characters += fmt.Sprintf("<U%04X> /x%02[1]x\n", c)
	}
	dir := &Workspace{T: b.T, Dir: b.StandIn("locales", map[string]string{
		"characters": characters + "END CHARMAP\n",
		"source":     "LC_CTYPE\nEND LC_CTYPE\nLC_COLLATE\ncodepoint_collation\nEND LC_COLLATE\n",
	})}
	// It exits with 1 after warning of the categories that are left out.
	dir.Run("localedef", "-c", "-f", dir.Path("characters"), "-i", dir.Path("source"), dir.Path("en_US.ISO-8859-1"))
	return []string{"LOCPATH=" + dir.Dir}
}

// offlineRepositories stands in for what Bazel 4 loads to resolve a toolchain or to run a test.
func (b *Bazel) offlineRepositories() []string {
	forward := func(rules ...string) (text string) {
		for _, rule := range rules {
			text += fmt.Sprintf("def %s(**kwargs):\n    native.%[1]s(**kwargs)\n", rule)
		}
		return text
	}
	repositories := map[string]map[string]string{
		"rules_cc": {"cc/BUILD": "", "cc/defs.bzl": forward("cc_binary", "cc_import", "cc_library", "cc_test", "cc_toolchain", "cc_toolchain_suite")},
		"rules_java": {"java/BUILD": "", "java/defs.bzl": forward(
			"java_binary", "java_import", "java_library", "java_runtime", "java_test", "java_toolchain")},
		"remote_coverage_tools": {
			"nothing.sh": "#!/bin/sh\n",
			"BUILD": `[filegroup(name = name, srcs = ["nothing.sh"], visibility = ["//visibility:public"])` +
				` for name in ["coverage_report_generator", "lcov_merger"]]` + "\n",
		},
	}
	lines := []string{"common --experimental_repository_disable_download"}
	for name, files := range repositories {
		files["WORKSPACE"] = ""
		lines = append(lines, "common --override_repository="+name+"="+b.StandIn(name, files))
	}
	return lines
}

// Bazel runs a Bazel command.
func (b *Bazel) Bazel(args ...string) *Result {
	b.T.Helper()
	cmd := b.Command("bazel", slices.Concat(b.startup, args)...)
	// Go's build cache must stay where it is, or Nyala's tools are compiled from nothing.
	cmd.Env = slices.Concat(os.Environ(), []string{"GOPROXY=off"}, b.locale, b.Env)
	return b.finish(cmd)
}

// An Action is one entry of Bazel's execution log.
type Action struct {
	Mnemonic        string
	ProgressMessage string
	Runner          string
	CommandArgs     []string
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
			subject, _, _ := strings.Cut(filepath.Base(a.CommandArgs[3]), ".")
			ran = append(ran, subject)
		}
	}
	if slices.Sort(ran); !slices.Equal(ran, slices.Sorted(slices.Values(subjects))) {
		b.T.Fatalf("%s ran for %q, want %q: %s", mnemonic, ran, subjects, result)
	}
}
