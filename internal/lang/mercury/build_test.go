package mercury

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang/mercury/build"
	"github.com/nyala/nyala/internal/lang/mercury/project"
	"github.com/nyala/nyala/internal/lang/mercury/record"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func usePrograms(t *testing.T, bin string) {
	t.Setenv("PATH", bin+string(filepath.ListSeparator)+os.Getenv("PATH"))
	t.Setenv("EXTRA_LIB_DIRS", "")
}

func planDir(t *testing.T, root string) (build.Sources, *plan.Plan) {
	t.Helper()
	l, p := loadDir(root), &plan.Plan{}
	if !l.Diags.Failed() {
		l.Parts[0].Plan(p.For(project.Language))
	}
	if l.Diags.Failed() {
		t.Fatal(l.Diags)
	}
	return l.Parts[0].Sources.(build.Sources), p
}

// allNeeds flattens the groups of a step.
func allNeeds(s *plan.Step) plan.Needs {
	all := plan.Needs{Records: []*plan.Record{s.Record}}
	for _, g := range graph.Closure([]*plan.Group{{Needs: s.Needs}}, func(g *plan.Group) []*plan.Group { return g.Groups }) {
		all.Records, all.Facts = append(all.Records, g.Records...), append(all.Facts, g.Facts...)
		all.Sources, all.Built = append(all.Sources, g.Sources...), append(all.Built, g.Built...)
	}
	return all
}

// runSteps runs each step where there is nothing but what it declares, and returns the words of the first that fails.
func runSteps(t *testing.T, root string, p *plan.Plan) string {
	t.Helper()
	makers := map[string]*plan.Step{}
	for _, s := range p.Steps {
		for _, output := range slices.Concat(s.Outputs, s.Digests) {
			makers[output] = s
		}
	}
	for _, steps := range graph.Components(p.Steps, func(s *plan.Step) (before []*plan.Step) {
		for _, file := range allNeeds(s).Built {
			before = append(before, makers[file])
		}
		return before
	}) {
		if len(steps) > 1 {
			t.Fatalf("%s of %s waits for itself", steps[0].Action, steps[0].Module)
		}
		s, needs, sandbox := steps[0], allNeeds(steps[0]), t.TempDir()
		for _, file := range slices.Concat(needs.Sources, needs.Built) {
			check(t, atomicfile.Copy(filepath.Join(root, file), filepath.Join(sandbox, file)))
		}
		t.Chdir(sandbox)
		var output strings.Builder
		if err := step.Run(t.Context(), step.Config{
			Action: s.Action, ID: s.Record.ID, Output: &output, Show: func(file string) string { return "ROOT/" + file },
			Lookup: func(id string) ([]byte, error) {
				if i := slices.IndexFunc(needs.Records, func(r *plan.Record) bool { return r.ID == id }); i >= 0 {
					return needs.Records[i].JSON, nil
				}
				return nil, os.ErrNotExist
			},
		}, Language.Actions.Do); err != nil {
			return fmt.Sprintf("%s of %s: %v\n%s", s.Action, s.Module, err, &output)
		}
		for _, file := range slices.Concat(s.Outputs, s.Digests) {
			check(t, atomicfile.Copy(file, filepath.Join(root, file)))
		}
	}
	return ""
}

// buildAndRun returns what a workspace's first program prints, or why it cannot be built.
func buildAndRun(t *testing.T, root string) string {
	t.Helper()
	_, p := planDir(t, root)
	if failure := runSteps(t, root, p); failure != "" {
		return failure
	}
	out, err := exec.Command(filepath.Join(root, p.Steps[slices.IndexFunc(p.Steps, func(s *plan.Step) bool { return s.Action == record.Link })].Outputs[0])).CombinedOutput()
	check(t, err)
	return string(out)
}

func copyExample(t *testing.T) string {
	root := t.TempDir()
	check(t, os.CopyFS(root, os.DirFS("../../../examples/mercury")))
	return root
}

func TestExample(t *testing.T) {
	usePrograms(t, testkit.Mercury(t))
	if got := buildAndRun(t, copyExample(t)); got != "Hello: even follows odd, odd follows even.\n" {
		t.Error(got)
	}
}

// The file "want" of each archive is what its program prints, or the failure of its build.
func TestBuilds(t *testing.T) {
	usePrograms(t, testkit.MercuryDouble(t))
	eachArchive(t, "testdata/build", buildAndRun)
}

func TestInstalledLibraryIsUsedAndWatched(t *testing.T) {
	bin := testkit.MercuryDouble(t)
	usePrograms(t, bin)
	root, prefix := copyExample(t), t.TempDir()
	s, p := planDir(t, root)
	if failure := runSteps(t, root, p); failure != "" {
		t.Fatal(failure)
	}
	for _, c := range s.Install() {
		to, ok := strings.CutPrefix(c.To, filepath.Dir(bin))
		if !ok {
			t.Fatalf("%s is outside the installation", c.To)
		}
		check(t, atomicfile.Copy(filepath.Join(root, c.From), filepath.Join(prefix, to)))
	}
	check(t, os.RemoveAll(filepath.Join(root, "parity")))
	check(t, os.WriteFile(filepath.Join(root, "Mercury.options"), []byte("LIBRARIES = parity\nLIB_DIRS = "+prefix+"/lib/mercury\n"), 0o666))
	installed, err := exec.Command(filepath.Join(prefix, "bin", "hello")).Output()
	check(t, err)
	if got := buildAndRun(t, root); got != string(installed) {
		t.Errorf("with the installed library: %s", got)
	}
	facts := func() []string {
		_, p := planDir(t, root)
		return allNeeds(p.Steps[0]).Facts
	}
	for _, file := range []string{prefix + "/lib/mercury/ints/even.int", bin + "/../lib/mercury/ints/list.int", bin + "/ml"} {
		before := facts()
		check(t, os.WriteFile(file, []byte("\n"), 0o777))
		if slices.Equal(before, facts()) {
			t.Errorf("a change of %s is not noticed", file)
		}
	}
}

// A plan that is older than the sources stands for a BUILD file that Gazelle has not updated.
func TestStaleRecordsAreRefused(t *testing.T) {
	usePrograms(t, testkit.MercuryDouble(t))
	for source, want := range map[string]string{
		":- module a. :- import_module other.":                               "a.m:1:31: error: other is not among the deps",
		":- module a. :- import_module queue.":                               "a.m:1:31: error: queue is not among the deps",
		":- module b.":                                                       "a.m:1:11: error: the target does not declare the module b",
		":- module a. :- include_module b.":                                  "a.m:1:11: error: the submodules of a are not",
		`:- module a. :- pragma fact_table(p/1, "f").`:                       "a.m:1:40: error: the target does not list the fact table f",
		`:- module a. :- pragma foreign_code("C", include_file("other.m")).`: "a.m:1:55: error: the target does not list the included file",
		"x = 1;": "a.m: error: the file declares no module",
	} {
		root := t.TempDir()
		for _, name := range []string{"a", "other", "queue"} {
			check(t, os.WriteFile(filepath.Join(root, name+".m"), []byte(":- module "+name+"."), 0o666))
		}
		_, p := planDir(t, root)
		check(t, os.WriteFile(filepath.Join(root, "a.m"), []byte(source), 0o666))
		if got := runSteps(t, root, p); !strings.Contains(got, "ROOT/"+want) || !strings.Contains(got, "run Gazelle") {
			t.Errorf("%s: got %s", source, got)
		}
	}
}

func TestTheDoubleNeedsWhatEachStageReads(t *testing.T) {
	bin := testkit.MercuryDouble(t)
	files := map[string]string{
		"p.a.m": ":- module p.a. :- import_module b.", "p.int0": "import c\n",
		"b.int3": "import d\n", "c.int3": "", "d.int3": "", "b.int": "import d\n", "c.int": "", "d.int2": "",
	}
	for mode, needed := range map[string][]string{
		"--make-interface": {"p.int0", "b.int3", "c.int3", "d.int3"},
		"--compile-to-c":   {"p.int0", "b.int", "c.int", "d.int2"},
	} {
		for _, absent := range append(needed, "") {
			cmd := exec.Command(filepath.Join(bin, "mmc"), mode, "p.a")
			cmd.Dir = t.TempDir()
			for _, name := range append(needed, "p.a.m") {
				if name != absent {
					check(t, os.WriteFile(filepath.Join(cmd.Dir, name), []byte(files[name]), 0o666))
				}
			}
			if out, err := cmd.CombinedOutput(); (err == nil) != (absent == "") || !strings.Contains(string(out), absent) {
				t.Errorf("%s without %q: %v\n%s", mode, absent, err, out)
			}
		}
	}
}

func TestFilesForABuildInPlace(t *testing.T) {
	s := loadDir(copyExample(t)).Parts[0].Sources.(build.Sources)
	var rules []string
	for _, r := range s.MakeRules() {
		if strings.HasPrefix(r.Targets[0], "text.words.") {
			rules = append(rules, strings.Join(r.Targets, " ")+": "+strings.Join(r.Prerequisites, " "))
		}
	}
	if diff := cmp.Diff([]string{
		"text.words.int3: app/words.m",
		"text.words.int text.words.int2: app/words.m text.int0 text.int3 text.marks.int3 text.words.int3",
		"text.words.c text.words.mh: app/words.m text.int0 text.int text.marks.int text.words.int text.int2 text.marks.int2 text.words.int2",
		"text.words.o: text.words.c text.mh text.marks.mh text.words.mh",
	}, rules); diff != "" {
		t.Error(diff)
	}
	if first := s.EditorFiles()[0]; first.From != "nyala-out/mercury/obj/app/hello.m/hello.int" || first.To != "hello.int" {
		t.Errorf("the first file for an editor: %v", first)
	}
}
