package run

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/lang/lambdapi/project"
	"github.com/nyala/nyala/internal/lang/lambdapi/record"
	"github.com/nyala/nyala/internal/lang/lambdapi/resolve"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/testkit"
	"github.com/nyala/nyala/internal/workspace"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// A bench runs steps from records such as the Bazel rules write, in a directory of its own.
type bench struct {
	*testing.T
	tool  string
	color bool
}

// withEachChecker runs a test with the double, and with the real checker if there is one.
func withEachChecker(t *testing.T, test func(b bench)) {
	t.Run("double", func(t *testing.T) {
		test(newBench(t, filepath.Join(testkit.Tool(t, "internal/testkit/doubles/lambdapi"), project.CheckerName)))
	})
	t.Run("real", func(t *testing.T) { test(newBench(t, testkit.Find(t, project.CheckerName))) })
}

func newBench(t *testing.T, tool string) bench {
	t.Chdir(t.TempDir())
	return bench{T: t, tool: tool}
}

func (b bench) write(file, text string) {
	b.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(file), 0o777), os.WriteFile(file, []byte(text), 0o666)); err != nil {
		b.Fatal(err)
	}
}

// run returns what a step prints, and "FAILED" after it if it fails.
func (b bench) run(action, id string, record any) string {
	b.Helper()
	data, err := json.Marshal(record)
	if err != nil {
		b.Fatal(err)
	}
	b.write(id, string(data))
	var out strings.Builder
	if err := step.Run(context.Background(), step.Config{Action: action, ID: id, Output: &out, Color: b.color}, Actions.Do); err != nil {
		fmt.Fprint(&out, "FAILED: ", err)
	}
	return out.String()
}

// check writes and checks a source. The ID of its record is the file's name and ".json".
func (b bench) check(file, text string, r record.Module) string {
	b.Helper()
	b.write(file, text)
	r.Src, r.Object, r.Traits = step.File{Path: file}, "out/"+file+"o", "out/"+file+"t"
	r.Checker.Path, r.Label = b.tool, "//:"+workspace.Stem(file)
	return b.run(record.Check, file+".json", r)
}

func (b bench) passes(printed string) {
	b.Helper()
	if printed != "" {
		b.Errorf("want a silent pass, got:\n%s", printed)
	}
}

func (b bench) fails(printed string, with ...string) {
	b.Helper()
	for _, want := range append(with, "FAILED") {
		if !strings.Contains(printed, want) {
			b.Errorf("want %q in:\n%s", want, printed)
		}
	}
}

const declaresT = "constant symbol T : TYPE;\n"

func TestDepsMustCoverRequires(t *testing.T) {
	withEachChecker(t, func(b bench) {
		b.passes(b.check("a.lp", declaresT, record.Module{Module: "P.a"}))
		b.passes(b.check("b.lp", "require P.a;", record.Module{Module: "P.b", Deps: []string{"a.lp.json"}}))
		onB := record.Module{Module: "P.c", Deps: []string{"b.lp.json"}}
		b.passes(b.check("c.lp", "require P.b; symbol x : P.a.T;", onB))
		b.fails(b.check("c.lp", "require P.b\n  P.a P.z;", onB),
			"c.lp:2:3: error: P.a is required, but is not among the deps of //:c\n  hint: run Gazelle", "c.lp:2:7: error: P.z")

		b.write("package.json", `{"deps": ["a.lp.json", "b.lp.json"]}`)
		b.passes(b.check("c.lp", "require P.a P.b;", record.Module{Module: "P.c", Deps: []string{"package.json"}}))

		b.passes(b.check("twin.lp", "", record.Module{Module: "P.a"}))
		b.fails(b.check("c.lp", "require P.a;", record.Module{Module: "P.c", Deps: []string{"twin.lp.json", "b.lp.json"}}),
			"two modules are called P.a: twin.lp and a.lp")
		b.fails(b.check("c.lp", "", record.Module{Module: "P.a", Deps: []string{"b.lp.json"}}), "two modules are called P.a: c.lp and a.lp")
	})
}

func TestBadRecords(t *testing.T) {
	b := newBench(t, "unused")
	b.fails(b.check("a.lp", "", record.Module{Module: "P.{|..|}.a"}), "a.lp: error: {|..|} is not the name")
	b.fails(b.check("a.lp", "", record.Module{Module: "P.a; require Q.b"}), "is not a module path")
	b.fails(b.check("a.lp", "", record.Module{Module: "P.a", Flags: []string{"--map", "Q:/"}}), "--map-dir cannot be passed")
	b.fails(b.check("a.lp", "new", record.Module{Module: "P.a", Digest: resolve.DigestOf([]byte("old"))}), "a.lp changed during the build")
	b.tool = ""
	b.fails(b.check("a.lp", "", record.Module{Module: "P.a"}), "lambdapi is not installed", "opam install lambdapi")
}

func TestOddNames(t *testing.T) {
	withEachChecker(t, func(b bench) {
		b.passes(b.check("top.lp", declaresT, record.Module{Module: "top"}))
		b.passes(b.check("my-top.lp", declaresT, record.Module{Module: "my-top"}))
		b.passes(b.check("d.dk", "#REQUIRE top.\nx : top.T.", record.Module{Module: "d", Deps: []string{"top.lp.json"}}))
		b.passes(b.check("x.y/a $b.lp", declaresT, record.Module{Module: "P.{|x.y|}.{|a $b|}", Flags: []string{"-c", "-w"}}))
		user := record.Module{Module: "P.{|-u: v|}", Deps: []string{"x.y/a $b.lp.json"}}
		b.passes(b.check("-u: v.lp", "require P.{|x.y|}.{|a $b|};", user))
		b.fails(b.check("-u: v.lp", "require P.{|x.y|}.{|a $b|};\nsymbol x : P.{|x.y|}.{|a $b|}.U;", user), "-u: v.lp:2:31: Unknown ")
	})
}

func TestLibraryStep(t *testing.T) {
	withEachChecker(t, func(b bench) {
		sources := map[string]step.File{}
		for file, text := range map[string]string{
			"L/good.lp": "require M.base;", "M/base.lp": declaresT, "M/unused.lp": "", "L/bad.lp": "\nsymbol x : L.bad.U;",
			"L/above.lp": "require L.bad;", "L/ring.lp": "require L.ring;", "L/orphan.lp": "require N.gone;",
		} {
			b.write("root/"+file, text)
			sources[file] = step.File{Path: "root/" + file}
		}
		libraries := map[string]string{"L": "out/L", "M": "out/M"}
		for name, dir := range libraries {
			b.passes(b.run(record.CheckLibrary, name+".json", record.Library{Library: name, Sources: sources, Checker: record.Checker{Path: b.tool}, Output: dir}))
		}
		if _, err := os.Stat("out/L/M/unused.lpo"); err == nil {
			b.Error("a module that the library does not need was checked")
		}
		use := func(text string, installed ...string) string {
			return b.check("u.lp", text, record.Module{Module: "P.u", Installed: installed, Libraries: libraries})
		}
		b.passes(use("require L.good M.base; symbol x : M.base.T;", "L.good", "M.base"))
		b.fails(use("require L.good M.base;", "L.good"), "M.base is required, but is not among the deps")
		b.fails(use("require L.none Z.z;", "L.none", "Z.z"), "u.lp:1:9: error: L.none is not installed", "u.lp:1:16: error: Z.z is not installed")
		b.fails(use("require L.above;", "L.above"), "root/L/bad.lp:2:18: Unknown ", "the installed module L.above does not check")
		b.fails(use("require L.ring;", "L.ring"), "import cycle through L.ring")
		b.fails(use("require L.orphan;", "L.orphan"), "root/L/orphan.lp:1:9: error: no module N.gone")
	})
}

// The staging leans on what the checker does not document, so this pins it.
func TestObjectsAreTheSameFromAnyDirectory(t *testing.T) {
	tool := testkit.Find(t, project.CheckerName)
	var objects [2]string
	for i := range objects {
		b := newBench(t, tool)
		dir := strings.Repeat("deep/", i)
		b.passes(b.check(dir+"a.lp", declaresT, record.Module{Module: "P.a"}))
		b.passes(b.check(dir+"b.lp", "require P.a; symbol x : P.a.T;", record.Module{Module: "P.b", Deps: []string{dir + "a.lp.json"}}))
		data, err := os.ReadFile("out/" + dir + "b.lpo")
		if objects[i] = string(data); err != nil {
			t.Fatal(err)
		}
	}
	if objects[0] != objects[1] {
		t.Error("the objects differ")
	}
}

func TestHalfWrittenObjects(t *testing.T) {
	b := newBench(t, "")
	small := "\x84\x95\xa6\xbe\x00\x00\x00\x03" + strings.Repeat("h", 12) + "abc"
	big := "\x84\x95\xa6\xbf\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x03" + strings.Repeat("h", 16) + "abc"
	for text, whole := range map[string]bool{small: true, big: true, small[:22]: false, small[:6]: false, big[:34]: false, "": false} {
		b.write("o", text)
		if err := checkWhole("o"); (err == nil) != whole {
			t.Errorf("%q: got %v", text, err)
		}
	}
	if checkWhole("none") == nil {
		t.Error("a missing object passed")
	}
}

func TestWarningsNameTheSource(t *testing.T) {
	b := newBench(t, testkit.Find(t, project.CheckerName))
	printed := b.check("src/a.lp", declaresT+"symbol t : T ≔ begin admitted;", record.Module{Module: "P.a"})
	if !strings.Contains(printed, "src/a.lp:2:22: Proof admitted.\n") || strings.Contains(printed, "lib_root") || strings.Contains(printed, "FAILED") {
		t.Errorf("got:\n%s", printed)
	}
}
