package albatross

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/albatross/project"
	"github.com/nyala/nyala/internal/testkit"
	"github.com/nyala/nyala/internal/workspace"
)

// A tree gives contents by path. The workspace is ws/, and the search roots are one/ and two/.
type tree map[string]string

const useCore = "use alba.base.core end\n"

func (files tree) write(t *testing.T) (dir string) {
	t.Helper()
	dir = t.TempDir()
	for file, text := range files {
		(&testkit.Workspace{T: t, Dir: dir}).Write(file, text)
	}
	t.Setenv("PATH", "")
	t.Setenv(project.LibraryVariable, filepath.Join(dir, "one")+string(filepath.ListSeparator)+filepath.Join(dir, "two"))
	return dir
}

func loadDir(root string) *lang.Loaded {
	return lang.Load(root, workspace.Options{}, []*lang.Language{Language})
}

func edgesOf(l *lang.Loaded) string {
	var b strings.Builder
	for _, e := range l.Graph.Edges() {
		fmt.Fprintf(&b, "%s -> %s\n", e.From, e.To)
	}
	return b.String()
}

// Each case gives the edges, then the start of each line of the messages. A hint need not be given.
var loadCases = []struct {
	name  string
	files tree
	want  []string
}{
	{"a cycle between implementations", tree{"ws/p/a.al": "use b end", "ws/p/a.ali": "", "ws/p/b.al": "use a end", "ws/p/b.ali": ""}, []string{
		"p/a.al -> p/b.ali", "p/b.al -> p/a.ali",
		"p/a.al:1:5: error: import cycle through p.a", "  p/a.al:1:5: p.a imports p.b", "  p/b.al:1:5: p.b imports p.a",
	}},
	{"a module that uses itself", tree{"ws/p/a.al": "use a end", "ws/p/a.ali": ""}, []string{
		"p/a.al -> p/a.ali", "p/a.al:1:5: error: import cycle", "  p/a.al:1:5: p.a imports p.a",
	}},
	{"a package cycle with no module cycle", tree{
		"ws/p/a.al": "use q.b end", "ws/p/b.al": useCore, "ws/p/b.ali": useCore,
		"ws/q/a.al": "use p.b end", "ws/q/b.al": useCore, "ws/q/b.ali": useCore,
	}, []string{
		"p/a.al -> q/b.ali", "q/a.al -> p/b.ali",
		"p/a.al:1:5: error: package cycle through p", "  p/a.al:1:5: p uses q.b", "  q/a.al:1:5: q uses p.b",
	}},
	{"a package cycle through an installed package", tree{
		"ws/p/a.al": "use q.x end", "ws/p/core.al": "", "ws/p/core.ali": "", "one/q/x.ali": "use y end", "one/q/y.ali": "use p.core end",
	}, []string{"p/a.al:1:5: error: package cycle through p", "  p/a.al:1:5: p uses q.x, which is installed and leads to p.core"}},
	{"an installed package needs what the workspace hides", tree{
		"ws/p/a.al": "use q.x end", "ws/r/core.al": "", "one/q/x.ali": "use r.y end", "one/r/y.ali": "",
	}, []string{"/one/q/x.ali:1:5: error: this installed interface uses r.y, but the workspace"}},
	{"no interface", tree{"ws/p/a.al": "use b; q.c end", "ws/p/b.al": useCore, "ws/q/c.al": useCore}, []string{
		"p/a.al:1:5: error: b has no interface", "  hint: write p/b.ali", "p/a.al:1:8: error: q.c has no interface",
	}},
	{"no implementation", tree{"ws/p/a.al": useCore, "ws/p/b.ali": "", "ws/q/c.ali": useCore}, []string{
		"p/b.ali: error: this interface has no implementation", "q/c.ali: error: this interface has no implementation",
	}},
	{"interfaces alone in a search root", tree{
		"ws/.nyala": "albatross_path lib", "ws/p/a.al": "use q.core end", "ws/lib/q/core.ali": "class BOOLEAN",
	}, nil},
	{"the base library is not reached", tree{
		"ws/p/a.al": "class A end", "ws/p/b.al": "\nuse q.c end", "ws/p/d.al": "use e end", "ws/p/e.al": "", "ws/p/e.ali": "",
		"ws/q/c.al": useCore, "ws/q/c.ali": "",
	}, []string{
		"p/b.al -> q/c.ali", "p/d.al -> p/e.ali",
		"p/a.al:1:1: error: a never reaches", "p/b.al:2:5: error: b never reaches", "p/e.al:1:1: error: e never reaches",
	}},
	{"the own package by name", tree{"ws/p/a.al": "use p.b end", "ws/p/b.al": useCore, "ws/p/b.ali": ""}, []string{
		"p/a.al:1:5: error: p.b names the package that this file is in", "  hint: write b:",
	}},
	{"the root is a package, named after its directory", tree{"ws/core.al": "", "ws/core.ali": "", "ws/p/a.al": "use ws.core end"}, []string{
		"p/a.al -> core.ali",
	}},
	{"unknown names", tree{
		"ws/p/a.al":    "use lsit\nlist\nq.lsit\nalba.base.lsit\nalba.bsae.list\nboolean end",
		"ws/p/list.al": useCore, "ws/p/list.ali": "", "ws/q/list.al": useCore, "ws/q/list.ali": "",
		"two/alba.base/core.ali": "", "two/alba.base/list.ali": "", "two/alba.base/boolean.ali": "",
	}, []string{
		"p/a.al -> p/list.ali",
		"p/a.al:1:5: error: no module lsit in the package p", "  hint: did you mean list?",
		"p/a.al:3:1: error: no module lsit in the package q", "  hint: did you mean q.list?",
		"p/a.al:4:1: error: no module lsit in the package alba.base, installed in /two/alba.base", "  hint: did you mean alba.base.list?",
		"p/a.al:5:1: error: no package alba.bsae", "  hint: did you mean alba.base?",
		"p/a.al:6:1: error: no module boolean", "  hint: did you mean alba.base.boolean?",
	}},
	{"the workspace, then -I in order, then the variable", tree{
		"ws/.nyala": "albatross_path ../absent\nalbatross_path ../i1\nalbatross_path ../i2",
		"ws/p/a.al": "use w.x\nq.x\nr.x\ns.x\nt.x end", "ws/w/core.al": "",
		"i1/w/x.ali": "", "i1/q/y.ali": "", "i2/q/x.ali": "", "i2/r/y.ali": "", "one/r/x.ali": "", "one/s/y.ali": "", "two/s/x.ali": "",
		"two/t/x.ali": "",
	}, []string{
		"p/a.al:1:5: error: no module x in the package w",
		"p/a.al:2:1: error: no module x in the package q, installed in /i1/q",
		"p/a.al:3:1: error: no module x in the package r, installed in /i2/r",
		"p/a.al:4:1: error: no module x in the package s, installed in /one/s",
	}},
	{"the policy for unresolved names", tree{
		"ws/p/.nyala": "albatross_unresolved warn", "ws/p/a.al": "use b end", "ws/q/.nyala": "albatross_unresolved ignore", "ws/q/a.al": "use b end",
	}, []string{"p/a.al:1:5: warning: no module b"}},
	{"two packages of one name", tree{"ws/p/a.al": "use q.core end", "ws/x/q/core.al": "", "ws/y/q/core.al": ""}, []string{
		"p/a.al:1:5: error: 2 packages are called q", "  one is in x/q", "  one is in y/q",
	}},
	{"a root or resolve chooses between them", tree{
		"ws/.nyala": "albatross_path y", "ws/p/a.al": "use q.core end",
		"ws/r/.nyala": "resolve albatross q.core //x/q:core", "ws/r/a.al": "use q.core end",
		"ws/x/q/core.al": "", "ws/x/q/core.ali": "", "ws/y/q/core.al": "", "ws/y/q/core.ali": "",
	}, []string{"p/a.al -> y/q/core.ali", "r/a.al -> x/q/core.ali"}},
	{"resolve to a module of another name", tree{
		"ws/.nyala": "resolve albatross r.core //q:core", "ws/p/a.al": "use r.core end", "ws/q/core.al": "", "ws/q/core.ali": "",
	}, []string{"p/a.al:1:5: error: a directive resolves r.core to //q:core, which is the module q.core"}},
	{"bad directives", tree{"ws/p/.nyala": "albatross_package ../x\nalbatross_path lib\nalbatross_flags -force -I lib", "ws/p/a.al": useCore}, []string{
		`p/.nyala:1: error: bad value "../x"`, "p/.nyala:2: error: albatross_path holds for the whole workspace", "p/.nyala:3: error: -I would lead",
	}},
	{"files that alba passes over", tree{"ws/p/Foo.al": useCore, "ws/p/a-b.al": useCore, "ws/p/a.al~": "use", "ws/p/.#a.al": "use"}, []string{
		"p/Foo.al: warning: this file is not verified", "p/a-b.al: warning: this file is not verified",
	}},
	{"an unclear file goes with its neighbours", tree{"ws/p/a.al": "%% x", "ws/q/a.al": "%% x", "ws/q/b.al": useCore, "ws/r/a.al": "%% x", "ws/r/.alba/x": ""}, []string{
		"q/a.al:1:1: error: expected a use block", "r/a.al:1:1: error: expected a use block",
	}},
	{"UTF-16", tree{"ws/p/a.al": "\xff\xfe" + strings.Join(strings.Split(useCore, ""), "\x00") + "\x00", "ws/q/a.al": "\xff\xfe" + strings.Join(strings.Split("table 1 T {}", ""), "\x00") + "\x00"}, []string{"p/a.al: error: the file is in UTF-16"}},
	{"a generated source", tree{"ws/p/BUILD": `genrule(name = "g", outs = ["b.al", "b.ali"])`, "ws/p/a.al": "use b end"}, []string{"p/a.al -> p/b.ali"}},
}

func TestLoad(t *testing.T) {
	for _, c := range loadCases {
		t.Run(c.name, func(t *testing.T) {
			dir := c.files.write(t)
			l := loadDir(filepath.Join(dir, "ws"))
			got, want := strings.ReplaceAll(edgesOf(l)+l.Diags.String(), dir, ""), c.want
			for line := range strings.Lines(got) {
				if len(want) > 0 && strings.HasPrefix(line, want[0]) {
					want = want[1:]
				} else if !strings.HasPrefix(line, "  hint: ") {
					t.Fatalf("did not expect %q in:\n%s", line, got)
				}
			}
			if len(want) > 0 {
				t.Fatalf("missed %q in:\n%s", want, got)
			}
		})
	}
}
