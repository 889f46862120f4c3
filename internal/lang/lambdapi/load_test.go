package lambdapi

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/lambdapi/build"
	"github.com/nyala/nyala/internal/workspace"
)

// describe lists each module with what it requires, then the messages.
func describe(l *lang.Loaded) string {
	var b strings.Builder
	for _, part := range l.Parts {
		p := part.Sources.(build.Sources)
		if !l.Diags.Failed() {
			p.Targets()
		}
		for _, m := range p.Modules {
			fmt.Fprintf(&b, "%s is %s\n", m.Source(), m.Name)
			for _, alias := range m.Aliases {
				fmt.Fprintf(&b, "  also %s\n", alias)
			}
			for _, imp := range m.Imports {
				switch {
				case imp.Implied:
					fmt.Fprintf(&b, "  implied %s\n", imp.To)
				case imp.Label != "":
					fmt.Fprintf(&b, "  label %s\n", imp.Label)
				case imp.To != "":
					fmt.Fprintf(&b, "  file %s\n", imp.To)
				}
			}
			for _, r := range m.Outside {
				fmt.Fprintf(&b, "  installed %s\n", r.Written)
			}
		}
		for _, m := range p.Installed {
			fmt.Fprintf(&b, "%s is the installed %s\n", m.Source(), m.Name)
		}
	}
	return b.String() + l.Diags.String()
}

// withNoLambdapi hides this machine's checker and library root.
func withNoLambdapi(t *testing.T) {
	t.Setenv("PATH", "")
	t.Setenv("LAMBDAPI_LIB_ROOT", "")
	t.Setenv("OPAM_SWITCH_PREFIX", t.TempDir())
}

func loadDir(root string) *lang.Loaded {
	return lang.Load(root, workspace.Options{}, []*lang.Language{Language})
}

// TestLoad loads the directory ws of each archive and compares the result with its file want.
// The lines "env NAME DIR" of an archive's comment set variables.
func TestLoad(t *testing.T) {
	archives, _ := filepath.Glob("testdata/*.txtar")
	if len(archives) == 0 {
		t.Fatal("no archives")
	}
	for _, file := range archives {
		t.Run(workspace.Stem(filepath.Base(file)), func(t *testing.T) {
			withNoLambdapi(t)
			dir := t.TempDir()
			archive, err := txtar.ParseFile(file)
			if err == nil {
				err = txtar.Write(archive, dir)
			}
			if err != nil {
				t.Fatal(err)
			}
			for line := range strings.Lines(string(archive.Comment)) {
				if words := strings.Fields(line); len(words) == 3 && words[0] == "env" {
					t.Setenv(words[1], filepath.Join(dir, words[2]))
				}
			}
			want, _ := os.ReadFile(filepath.Join(dir, "want"))
			got := strings.ReplaceAll(describe(loadDir(filepath.Join(dir, "ws"))), dir, "$TOP")
			if diff := cmp.Diff(string(want), got); diff != "" {
				t.Errorf("got:\n%s\n%s", got, diff)
			}
		})
	}
}
