package release

import (
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

// describeTarget has cquery print a target's providers, and its files in each output group.
const describeTarget = `
def format(target):
    label = "//%s:%s" % (target.label.package, target.label.name)
    provided = providers(target) or {}
    groups = {"default": target.files}
    for group in dir(provided.get("OutputGroupInfo")):
        if not group.startswith("_") and group not in ["to_json", "to_proto"]:
            groups[group] = provided["OutputGroupInfo"][group]
    lines = ["provider %s of %s" % (key.split("%")[-1], label) for key in provided]
    for group, files in groups.items():
        lines += ["output bazel-bin/%s in group %s of %s" % (f.short_path, group, label) for f in files.to_list() if not f.is_source]
    return "\n".join(lines)
`

var (
	providerLine = regexp.MustCompile(`^provider (\S+) of `)
	outputLine   = regexp.MustCompile(`^output (\S+) in group (\S+) of `)
)

// buildFilesStillBuild gives today's rules the files that the release wrote for its examples. Today's Gazelle never runs.
func buildFilesStillBuild(t *testing.T, r *release) {
	testkit.Need(t, "bazel", "coqc")
	env := compilers(t)
	// Each side has a server of its own, so that no repository that was made from the release's rules is used again.
	start := func(t *testing.T, rules string) *testkit.Bazel {
		w := r.workspace(t, "examples")
		w.Env = env
		for _, file := range glob(t, w.Dir, "*/MODULE.bazel") {
			w.Remove(file)
		}
		w.Write("MODULE.bazel", "")
		b := testkit.StartBazel(t, w)
		b.Rehearse()
		w.Run(r.nyala, "init", "--local", rules).Passes()
		w.Run(r.nyala, "gazelle").Passes()
		return b
	}

	before := start(t, r.dir)
	released := describeTargets(before)
	before.Bazel("shutdown")
	// Only the providers that a user can load are promised.
	public := slices.Collect(maps.Keys(readRules(t, r.dir).surface))
	maps.DeleteFunc(released, func(line, _ string) bool {
		match := providerLine.FindStringSubmatch(line)
		return match != nil && !slices.ContainsFunc(public, func(name string) bool { return strings.HasPrefix(name, "name "+match[1]+" in ") })
	})

	after := start(t, testkit.Checkout())
	released.keptIn(t, describeTargets(after), "provider", "output")

	files, groups := map[string]bool{}, map[string]bool{}
	for line := range released {
		if match := outputLine.FindStringSubmatch(line); match != nil {
			files[match[1]], groups["+"+match[2]] = true, true
		}
	}
	// The pattern leaves out the target that runs Gazelle, which is tagged manual.
	after.Bazel("test", "--output_groups="+strings.Join(slices.Sorted(maps.Keys(groups)), ","), "//...", "//:gazelle").Passes()
	for file := range files {
		if _, err := os.Stat(after.Path(file)); err != nil {
			t.Errorf("%s was not built", file)
		}
	}
}

func describeTargets(b *testkit.Bazel) surface {
	b.Write("describe.cquery", describeTarget)
	result := b.Bazel("cquery", "--output=starlark", "--starlark:file="+b.Path("describe.cquery"), "//...").Passes()
	// A fault in the description leaves a target out, and does not change the exit status.
	if strings.Contains(result.Stderr, "ERROR") {
		b.T.Fatalf("%s", result)
	}
	s := surface{}
	for line := range strings.Lines(result.Stdout) {
		if line = strings.TrimSpace(line); line != "" {
			s[line] = ""
		}
	}
	return s
}
