package main

import (
	"os"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

func TestGeneratedFilesAreFresh(t *testing.T) {
	if os.Getenv("NYALA_TEST_SLOW") == "" {
		t.Skip("set NYALA_TEST_SLOW=1 to run it")
	}
	t.Chdir(testkit.Checkout())
	for _, generate := range generators {
		if err := generate(true); err != nil {
			t.Error(err)
		}
	}
}

func TestReference(t *testing.T) {
	w := &testkit.Workspace{T: t, Dir: t.TempDir()}
	t.Chdir(w.Dir)
	w.Write("docs/rules.md", "")
	w.Write("rules/a.bzl", "\"\"\"About.\"\"\"\nload(\"//rules/private:b.bzl\", _r = \"r\", _m = \"m\")\nr = _r\nm = _m\n")
	w.Write("rules/private/c.bzl", `SHARED = {"_hidden": attr.label(), "src": attr.label(mandatory = True, doc = "One | other.")}`)
	w.Write("rules/private/b.bzl", `load(":c.bzl", "SHARED")
r = rule(doc = "A " + "rule.", attrs = dict(SHARED, n = attr.int(default = 3, doc = "How many.")))
def m(name):
    """A macro.

    Args:
      name: What it is
        called.
    """
`)
	if ruleReference(true) == nil {
		t.Error("an empty page passes for fresh")
	}
	if err := ruleReference(false); err != nil || ruleReference(true) != nil {
		t.Fatalf("the page is not fresh when just written: %v", err)
	}
	const want = "### r\n\nA rule.\n\n| attribute | type | meaning |\n|---|---|---|\n" +
		"| `n` | int, by default `3` | How many. |\n| `src` | label, required | One \\| other. |\n\n" +
		"### m\n\nA macro.\n\n| argument | meaning |\n|---|---|\n| `name` | What it is called. |\n"
	if got := w.Read("docs/rules.md"); !strings.HasSuffix(got, want) {
		t.Errorf("the page is:\n%s", got)
	}
	w.Replace("rules/private/b.bzl", `, doc = "How many."`, "")
	if err := ruleReference(false); err == nil || !strings.Contains(err.Error(), "rules/private/b.bzl:2: this is public and has no doc") {
		t.Errorf("an attribute with no doc gives: %v", err)
	}
}
