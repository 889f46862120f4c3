package outdir

import (
	"crypto/sha256"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/all"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/testkit"
	"github.com/nyala/nyala/internal/workspace"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// A spelling writes the modules m0, m1 and so on in one language. Each text is a format for a module's number.
type spelling struct {
	files                     map[string]string
	source, comment           string
	head, use, middle         string
	trait, fault, besideEmpty string
}

var spellings = map[string]spelling{
	"rocq": {
		files: map[string]string{"_CoqProject": "-Q . P\n"}, source: "p/m%d.v", comment: "(* %d *)\n",
		use: "From P Require m%d.\n", trait: "Print x.\n", fault: "(*",
	},
	"lambdapi": {
		files: map[string]string{"lambdapi.pkg": "package_name = p\nroot_path = P\n"}, source: "p/m%d.lp", comment: "// %d\n",
		use: "require P.p.m%d;\n", trait: "why3\n", fault: "/*",
	},
	"albatross": {
		files:  map[string]string{"alba.base/core.al": "class A end\n", "alba.base/core.ali": "class A end\n"},
		source: "p/m%d.al", besideEmpty: "p/m%d.ali", comment: "-- %d\n",
		head: "use alba.base.core\n", use: "m%d\n", middle: "end\n", trait: "class B end\n", fault: "{:",
	},
	"mercury": {
		source: "p/m%d.m", comment: "%% %d\n",
		head: ":- module m#.\n:- interface.\n", use: ":- import_module m%d.\n", trait: ":- pred main(io::di, io::uo) is det.\n", fault: "/*",
	},
}

type toyModule struct {
	comments     int
	imports      []int
	trait, fault bool
}

func (s spelling) write(w *testkit.Workspace, i int, m toyModule) {
	text := strings.Repeat(fmt.Sprintf(s.comment, m.comments), m.comments) + strings.ReplaceAll(s.head, "#", fmt.Sprint(i))
	for _, dep := range m.imports {
		text += fmt.Sprintf(s.use, dep)
	}
	if text += s.middle; m.trait {
		text += s.trait
	}
	if m.fault {
		text += s.fault
	}
	if w.Write(fmt.Sprintf(s.source, i), text); s.besideEmpty != "" {
		if _, err := os.Stat(w.Path(fmt.Sprintf(s.besideEmpty, i))); err != nil {
			w.Write(fmt.Sprintf(s.besideEmpty, i), "")
		}
	}
}

// refreshed returns the state that a refresh leaves, and whether it planned and found an error.
func refreshed(t *rapid.T, w *testkit.Workspace) (state map[string]string, planned, faulty bool) {
	watcher := &lang.Language{Name: "watcher", Load: func(ws *workspace.Workspace) lang.Sources {
		planned = true
		return all.Languages[0].Load(workspace.New(ws.Root, workspace.Options{})) // it has no files
	}}
	d, err := Open(diag.View{Root: w.Dir}, append([]*lang.Language{watcher}, all.Languages...), io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	defer d.Close()
	if _, err = d.Refresh(); err != nil {
		t.Fatal(err)
	}
	// The order of the steps plays no part, nor do records that no step leads to.
	state = map[string]string{editorFile: w.Read(plan.Out(editorFile)), faultsFile: w.Read(plan.Out(faultsFile))}
	for _, file := range []string{plan.StepsFile, indexFile} {
		lines := strings.Split(strings.NewReplacer("\n  label", " label", " $\n", "\n").Replace(w.Read(plan.Out(file))), "\n")
		state[file] = strings.Join(slices.Sorted(slices.Values(lines)), "\n")
	}
	if digest := fmt.Sprintf("%x", sha256.Sum256([]byte(w.Read(plan.Out(plan.StepsFile))))); !strings.Contains(w.Read(plan.Out(plan.EntryFile)), digest) {
		t.Fatal("the entry is not that of the steps")
	}
	var ids []string
	for _, e := range d.Entries() {
		ids = append(ids, e.ID)
	}
	stored := &Dir{root: d.root}
	nodes, err := stored.reach(ids, true)
	if err != nil {
		t.Fatal(err)
	}
	for name, n := range nodes {
		state[name] = fmt.Sprintf("%q", *n)
		for _, id := range append(n.records, n.facts) {
			value, _ := stored.tables.records.lookup(id)
			state[id] = string(value)
		}
		for _, file := range n.sources {
			digest, _ := stored.tables.sources.lookup(file)
			state[file] = string(digest)
		}
	}
	return state, planned, d.faulty()
}

func TestEveryShortCutGivesTheStateOfAFreshPlan(t *testing.T) {
	tools := []string{testkit.MercuryDouble(t)}
	for _, double := range []string{"coqc", "lambdapi", "alba"} {
		tools = append(tools, testkit.Tool(t, "internal/testkit/doubles/"+double))
	}
	testkit.Tool(t, "cmd/nyala")
	t.Setenv("PATH", strings.TrimPrefix(testkit.Path(tools...), "PATH="))
	t.Setenv("XDG_CACHE_HOME", t.TempDir()) // after the programs are built, as it moves Go's cache too
	testkit.Seed(t, 3)
	for name, s := range spellings {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			rapid.Check(t, func(r *rapid.T) { editAtRandom(r, testkit.NewWorkspace(t), s) })
		})
	}
}

// A rewiring is a workspace whose modules 1 to 7 get imports, each written in one of the forms.
type rewiring struct {
	source string
	forms  []string
	files  map[string]string
}

var rewirings = map[string]rewiring{
	"two Rocq projects, one with a plugin": {
		"p/m%d.v",
		[]string{"Require P.m%d.\n", "From P Require m%d.\n", "Require Import m%d.\n", "Fail Require P.m%d.\n", "Require P.m%d O.other.\n"},
		map[string]string{
			"o/_CoqProject": "-Q . O\n", "o/other.v": "", "p/_CoqProject": "-R . P\n", "p/m0.v": "",
			"p/m6.v": "Require P.m5. Declare ML Module \"x.plugin\".\n",
		},
	},
	"two Lambdapi packages, and an installed one": {
		"p/m%d.lp",
		slices.Concat(
			slices.Repeat([]string{"require P.m%d;\n", "require open O.other P.m%d;\n", "require P.m%d as x;\n"}, 6),
			[]string{"require I.one P.m%d;\n", "require P.{|m%d|};\n", "require P.m%d; opaque x;\n", "require P.m%d; symbol x : y ≔ begin why3 end;\n"},
		),
		map[string]string{
			"o/lambdapi.pkg": "package_name = o\nroot_path = O\n", "o/other.lp": "", "p/lambdapi.pkg": "package_name = p\nroot_path = P\n", "p/m0.lp": "",
		},
	},
}

// The stored plan is rewired again and again.
func TestRewiringGivesTheStateOfAFreshPlan(t *testing.T) {
	testkit.Tool(t, "cmd/nyala")
	t.Setenv("PATH", testkit.Tool(t, "internal/testkit/doubles/coqc")+string(os.PathListSeparator)+testkit.Tool(t, "internal/testkit/doubles/lambdapi"))
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	installed := testkit.NewWorkspace(t)
	installed.Write("lib/lambdapi/lib_root/I/one.lp", "")
	t.Setenv("LAMBDAPI_LIB_ROOT", installed.Dir)
	testkit.Seed(t, 2)
	for name, r := range rewirings {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r.check(t)
		})
	}
}

func (r rewiring) check(t *testing.T) {
	rewired, outer, forms := 0, t, r.forms
	rapid.Check(t, func(t *rapid.T) {
		live, fresh := testkit.NewWorkspace(outer), testkit.NewWorkspace(outer)
		write := func(file, text string) { live.Write(file, text); fresh.Write(file, text) }
		for i := 1; i < 8; i++ {
			write(fmt.Sprintf(r.source, i), fmt.Sprintf(forms[i%len(forms)], i-1))
		}
		for file, text := range r.files {
			write(file, text)
		}
		refreshed(t, live)
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		for range 25 {
			i := 1 + random.IntN(7)
			file := fmt.Sprintf(r.source, i)
			before := live.Read(file)
			text := before
			if random.IntN(3) == 0 {
				_, text, _ = strings.Cut(text, "\n")
			}
			// Now and then this closes a cycle, which the next edit opens.
			write(file, text+fmt.Sprintf(forms[random.IntN(len(forms))], random.IntN(i+random.IntN(2)*2)))
			for faulty := true; faulty; {
				fresh.Remove(plan.Out(snapshotFile))
				got, planned, _ := refreshed(t, live)
				var want map[string]string
				if want, _, faulty = refreshed(t, fresh); !cmp.Equal(want, got) {
					t.Fatalf("after editing %s to\n%s\nthe state differs (-fresh +got):\n%s", file, live.Read(file), cmp.Diff(want, got))
				} else if faulty {
					write(file, before)
				} else if !planned {
					rewired++
				}
			}
		}
	})
	if t.Logf("%d edits needed no new plan", rewired); rewired == 0 {
		t.Error("nothing was rewired")
	}
}

func editAtRandom(t *rapid.T, w *testkit.Workspace, s spelling) {
	w.T = t
	for file, text := range s.files {
		w.Write(file, text)
	}
	modules := []toyModule{{}, {imports: []int{0}}, {imports: []int{0, 1}}}
	for i, m := range modules {
		s.write(w, i, m)
	}
	_, _, faulty := refreshed(t, w)
	if faulty {
		t.Fatalf("the first project has faults: %s", w.Read(plan.Out(faultsFile)))
	}
	// Every other edit only moves lines, so that each state meets the quick path.
	for step := range 12 {
		i, kind := rapid.IntRange(0, len(modules)-1).Draw(t, "module"), "lines"
		if step%2 == 1 {
			kinds := []string{"import", "any import", "add", "trait", "no imports", "fault", "delete"}
			kind = kinds[(step/2+rapid.IntRange(0, len(kinds)).Draw(t, "edit"))%len(kinds)]
		}
		switch m := &modules[i]; kind {
		case "lines":
			m.comments++
		case "import":
			m.imports = append(m.imports, i/2)
		case "any import":
			m.imports = append(m.imports, rapid.IntRange(0, len(modules)).Draw(t, "import"))
		case "no imports":
			m.imports = nil
		case "trait":
			m.trait = !m.trait
		case "fault":
			m.fault = !m.fault
		case "add":
			modules, i = append(modules, toyModule{imports: []int{i}}), len(modules)
		}
		_, errAbsent := os.Stat(w.Path(fmt.Sprintf(s.source, i)))
		if s.write(w, i, modules[i]); kind == "delete" {
			w.Remove(fmt.Sprintf(s.source, i))
		}
		_, errCoarse := os.Stat(w.Path(plan.Out(snapshotFile)))
		got, planned, _ := refreshed(t, w)
		if kind == "lines" && planned && !faulty && !modules[i].fault && errAbsent == nil && errCoarse == nil {
			t.Fatalf("moving the lines of m%d made a new plan", i)
		}
		// The next edit starts from what the short cuts have left.
		scans := w.Files(func(file string) bool { return file == plan.Out(scansFile) })
		w.Remove(plan.Out(snapshotFile))
		w.Remove(plan.Out(scansFile))
		var want map[string]string
		if want, _, faulty = refreshed(t, w); !cmp.Equal(want, got) {
			t.Fatalf("after %q of m%d the state differs (-fresh +got):\n%s", kind, i, cmp.Diff(want, got))
		}
		for file, text := range scans {
			w.Write(file, text)
		}
	}
}
