package mercury

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/mercury/build"
	"github.com/nyala/nyala/internal/lang/mercury/resolve"
	"github.com/nyala/nyala/internal/workspace"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func loadDir(root string) *lang.Loaded {
	return lang.Load(root, workspace.Options{}, []*lang.Language{Language})
}

func edges(l *lang.Loaded) string {
	var text strings.Builder
	for _, e := range l.Graph.Edges() {
		fmt.Fprintf(&text, "%s -> %s\n", e.From, e.To)
	}
	return text.String()
}

func TestCases(t *testing.T) {
	t.Setenv("PATH", "")
	lists, _ := filepath.Glob("../../../testdata/cases/mercury/*/edges.txt")
	if len(lists) == 0 {
		t.Fatal("no cases")
	}
	for _, list := range lists {
		want, err := os.ReadFile(list)
		check(t, err)
		root, err := filepath.Abs(filepath.Dir(list))
		check(t, err)
		l := loadDir(root)
		if diff := cmp.Diff(string(want), edges(l)+l.Diags.String()); diff != "" {
			t.Errorf("%s:\n%s", list, diff)
		}
	}
}

// describe spells the edges, what is linked, the other inputs, the flags, and the first line of each message.
func describe(l *lang.Loaded) string {
	text := edges(l)
	line := func(key string, values []string) {
		if len(values) > 0 {
			text += key + ": " + strings.Join(values, " ") + "\n"
		}
	}
	paths := func(units []*resolve.Unit) (all []string) {
		for _, u := range resolve.SortUnits(slices.Clone(units)) {
			all = append(all, u.Path)
		}
		return all
	}
	s := l.Parts[0].Sources.(build.Sources)
	if !l.Diags.Failed() {
		s.Targets()
		for _, p := range s.Programs {
			line("program "+p.Main.Name(), append(paths(p.Units), p.Data...))
		}
		for _, library := range s.Libraries {
			line("library "+library.Name, paths(library.Contents))
		}
		for _, u := range s.Units {
			line("inputs of "+u.Path, u.Node.Inputs)
			line("flags of "+u.Path, slices.Concat(u.Dir.Flags, u.Flags).Words())
			line("labels of "+u.Path, lang.Set(u.Node.Labels()))
		}
	}
	for _, d := range l.Diags.Sorted() {
		first, _, _ := strings.Cut(d.Error(), "\n")
		text += first + "\n"
	}
	return text
}

// eachArchive unpacks each workspace of a directory, and compares a result with its file "want".
func eachArchive(t *testing.T, dir string, result func(t *testing.T, root string) string) {
	archives, _ := filepath.Glob(dir + "/*.txtar")
	if len(archives) == 0 {
		t.Fatal("no archives in", dir)
	}
	for _, file := range archives {
		t.Run(filepath.Base(file), func(t *testing.T) {
			archive, err := txtar.ParseFile(file)
			check(t, err)
			root := t.TempDir()
			check(t, txtar.Write(archive, root))
			want, err := os.ReadFile(filepath.Join(root, "want"))
			check(t, err)
			if diff := cmp.Diff(strings.Split(string(want), "\n"), strings.Split(result(t, root), "\n")); diff != "" {
				t.Error(diff)
			}
		})
	}
}

// A workspace's directory .mercury/bin is all of PATH.
func TestWorkspaces(t *testing.T) {
	eachArchive(t, "testdata/load", func(t *testing.T, root string) string {
		tools, _ := filepath.Glob(filepath.Join(root, ".mercury", "bin", "*"))
		for _, tool := range tools {
			check(t, os.Chmod(tool, 0o777))
		}
		t.Setenv("PATH", filepath.Join(root, ".mercury", "bin"))
		t.Setenv("MERCURY_STDLIB_DIR", "")
		return describe(loadDir(root))
	})
}

func TestUTF16IsAFaultOnlyInMercury(t *testing.T) {
	root := t.TempDir()
	for name, text := range map[string]string{"a.m": "% a\n:- module a.\n", "b.m": "% MATLAB\nx = 1;\n"} {
		check(t, os.WriteFile(filepath.Join(root, name), []byte("\xff\xfe"+strings.Join(strings.Split(text, ""), "\x00")+"\x00"), 0o666))
	}
	if faults := loadDir(root).Diags.Sorted(); len(faults) != 1 || !strings.HasPrefix(faults[0].Error(), "a.m: error: the file is in UTF-16") {
		t.Errorf("got %v", faults)
	}
}
