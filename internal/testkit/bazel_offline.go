package testkit

import (
	"fmt"
	"os/exec"
	"path/filepath"
)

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
