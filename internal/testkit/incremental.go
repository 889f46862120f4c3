package testkit

import (
	"flag"
	"maps"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/bazelbuild/buildtools/build"
	"github.com/bazelbuild/buildtools/labels"
	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/nyala/nyala/internal/plan"
)

// A Dialect writes a Project in one language.
type Dialect struct {
	// Render returns the text of every file of the workspace. An import of a deleted module stays an import.
	Render func(p *Project) map[string]string
	// PackageFile is the name of the file in a package's directory that all its modules depend on.
	PackageFile string
	// Imports, if set, gives the imports that Render writes for a module, where those are not the module's own.
	Imports func(p *Project, m *Module) []string
	// Install, if set, fills a directory outside the workspace with a library and a plugin, as the project describes them.
	// The directory is at $NYALA_INSTALLED, and Env may use that.
	Install func(w *Workspace, dir string, p *Project)
	// Env is added to the environment; usually a PATH with a double of the compiler.
	Env []string
	// Restless adds to each edit one of a Body: in turn that of the first module and of the second, on which most others stand.
	Restless bool
	// Projects is how many projects to try, and Edits how many edits to make to each.
	Projects, Edits int
}

// Incremental checks that, after each of a series of random edits, an incremental build gives the verdict, failed steps,
// manifest and outputs of a clean one, and that updated BUILD files say what fresh ones do. Some edits are also taken back
// for the length of a build, and mishaps befall nyala-out. The seed is fixed: the flags -rapid.seed and -rapid.checks choose other projects,
// and more. It sets flags, so the test must not be parallel.
func Incremental(t *testing.T, d Dialect) {
	Need(t, "ninja")
	Seed(t, d.Projects)
	template := NewWorkspace(t)
	verdicts, installed := map[bool]int{}, t.TempDir()
	d.Env = slices.Clone(d.Env)
	for i := range d.Env {
		d.Env[i] = strings.ReplaceAll(d.Env[i], "$NYALA_INSTALLED", installed)
	}
	projects := 0
	rapid.Check(t, func(rt *rapid.T) {
		projects++
		// The further projects of a long run are only built and compared, which halves their cost.
		thorough := projects <= d.Projects
		workspace := func() *Workspace {
			dir, err := os.MkdirTemp(template.Dir, "")
			w := &Workspace{T: rt, Dir: dir, Env: d.Env, nyala: template.nyala}
			w.must(err)
			rt.Cleanup(func() { _ = os.RemoveAll(dir) })
			w.Write("MODULE.bazel", "")
			return w
		}
		e := &editor{t: rt, Project: &Project{Packages: []Package{{Dir: "pa", Root: "ra"}, {Dir: "pb", Root: "rb"}}}}
		for i := range 5 {
			e.add(i / 3)
		}
		live, files := workspace(), map[string]string{}
		var history []*Project
		for step := range d.Edits + 1 {
			var date time.Time
			if step > 0 {
				kind := e.nextKind(step)
				if d.Install != nil && (step == 6 || e.pick(4, "installed") == 0) { // the fifth edit mends all
					e.reinstall()
				}
				rt.Logf("edit %d: %s", step, kind)
				switch e.edit(kind); kind {
				case "older copy":
					e.Project, date = history[e.pick(len(history), "copy")].clone(), time.Unix(1e9, 0)
				case "future date":
					date = time.Now().AddDate(50, 0, 0)
				}
				if m := &e.Modules[step%2]; d.Restless {
					m.Body = (m.Body + 1) % 3
				}
			}
			history = append(history, e.clone())
			next := d.files(e.Project)
			live.sync(files, next, date)
			if d.Install != nil {
				d.Install(live, installed, e.Project)
			}
			live.suffer(e, step)
			clean := workspace()
			clean.sync(nil, next, time.Time{})
			want := clean.Nyala("build", "-k")
			verdicts[want.Code == 0]++
			compareBuilds(live, clean, want, step%2 == 1)
			if thorough {
				d.checkBlocked(live, e.Project, next)
				compareBuildFiles(live, clean)
			}
			if thorough && step%4 == 2 {
				compareBuilds(workspace().disturbed(files, next), clean, want, false)
			}
			files = next
			live.must(os.RemoveAll(clean.Dir))
		}
	})
	t.Logf("%d builds passed and %d failed, as their clean builds did", verdicts[true], verdicts[false])
	if !t.Failed() && (verdicts[true] == 0 || verdicts[false] == 0) {
		t.Error("the edits must lead to both verdicts")
	}
}

// Seed fixes the seed and the number of checks of a property test, unless the command line does.
// It sets flags, so the test must not be parallel.
func Seed(t *testing.T, checks int) {
	if testing.Short() {
		checks = max(checks, 5) // rapid then makes a fifth of them
	}
	values := map[string]string{"rapid.seed": "1", "rapid.checks": strconv.Itoa(checks), "rapid.nofailfile": "true", "rapid.shrinktime": "5s"}
	for name, value := range values {
		f := flag.Lookup(name)
		if old := f.Value.String(); old == f.DefValue && f.Value.Set(value) == nil {
			t.Cleanup(func() { _ = f.Value.Set(old) })
		}
	}
}

// sync writes the files that differ, with a date unless it is zero, and removes those that are gone.
func (w *Workspace) sync(old, files map[string]string, date time.Time) {
	for file := range old {
		if _, stays := files[file]; !stays {
			w.Remove(file)
		}
	}
	for file, text := range files {
		if before, existed := old[file]; !existed || before != text {
			w.Write(file, text)
			w.must(os.Chtimes(w.Path(file), date, date))
		}
	}
}

// disturbed writes files and builds them as if someone had put the other ones in their place just after
// the manifest was written, and had undone that once the steps had run.
func (w *Workspace) disturbed(other, files map[string]string) *Workspace {
	w.sync(nil, files, time.Time{})
	if w.Nyala("ninja"); w.exists(plan.Out(plan.StepsFile)) {
		w.sync(files, other, time.Time{})
		w.Run("ninja", "-C", plan.OutDir, "-f", plan.StepsFile, "-k", "0")
		w.sync(other, files, time.Time{})
	}
	return w
}

// compareBuilds builds live, and holds it against a clean build. With plain set, it is started by Ninja itself.
func compareBuilds(live, clean *Workspace, want *Result, plain bool) {
	command := []string{"nyala", "build", "-k"}
	if plain && live.exists(plan.Out(plan.EntryFile)) {
		command = []string{"ninja", "-C", plan.OutDir, "-k", "0"}
	}
	got := live.Run(command[0], command[1:]...)
	if got.Code > 1 || want.Code > 1 || (got.Code == 0) != (want.Code == 0) {
		live.T.Fatalf("the verdicts differ.\nincremental: %s\nclean: %s", got, want)
	}
	// One step that fails would hide another's stale pass from the exit code.
	if want.Code != 0 {
		if left, wantLeft := live.Nyala("status"), clean.Nyala("status"); left.Stdout != wantLeft.Stdout {
			live.T.Fatalf("other steps failed.\nincremental: %s\n%s\nclean: %s\n%s", got, left, want, wantLeft)
		}
	}
	isOutput := func(file string) bool {
		rel, ok := strings.CutPrefix(file, plan.OutDir+"/")
		return ok && rel[0] != '.' && rel != plan.EntryFile
	}
	have, fresh := live.Files(isOutput), clean.Files(isOutput)
	if want.Code != 0 {
		// What waits for a failed step is not built, and its old outputs stay for when it is mended.
		maps.DeleteFunc(have, func(file, _ string) bool { _, made := fresh[file]; return !made })
	}
	if diff := cmp.Diff(fresh, have); diff != "" {
		live.T.Fatalf("the outputs differ (-clean +incremental):\n%s\n%s", diff, got)
	}
	if want.Code == 0 {
		if diff := cmp.Diff(clean.manifest(), live.manifest()); diff != "" {
			live.T.Fatalf("the manifests differ (-clean +incremental):\n%s", diff)
		}
		// Plain Ninja starts a step whose input is dated in the future each time, though the step then does nothing.
		live.Nyala("build").Passes("no work to do")
	}
}

func compareBuildFiles(live, clean *Workspace) {
	got, want := live.Nyala("gazelle"), clean.Nyala("gazelle")
	if got.Code != want.Code {
		live.T.Fatalf("the verdicts differ.\nupdate: %s\nfresh: %s", got, want)
	}
	if diff := cmp.Diff(clean.statements(), live.statements()); diff != "" && want.Code == 0 {
		live.T.Fatalf("the BUILD files differ (-fresh +updated):\n%s", diff)
	}
}

// statements lists what the BUILD files say, leaving out what an update keeps on purpose: the order of
// the rules, and their names. Each label of a rule is replaced by the rule's package, kind and source.
func (w *Workspace) statements() []string {
	parsed, meaning := map[string]*build.File{}, map[labels.Label]string{}
	for file, text := range w.BuildFiles() {
		f, err := build.ParseBuild(file, []byte(text))
		w.must(err)
		pkg := path.Dir("/" + file)[1:]
		parsed[pkg] = f
		for _, r := range f.Rules("") {
			for _, part := range []string{"", ".names"} {
				meaning[labels.Label{Package: pkg, Target: r.Name() + part}] = pkg + " " + r.Kind() + part + " " + r.AttrString("src")
			}
			r.DelAttr("name")
		}
	}
	var all []string
	for pkg, f := range parsed {
		for _, stmt := range f.Stmt {
			build.Walk(stmt, func(e build.Expr, _ []build.Expr) {
				if text, ok := e.(*build.StringExpr); ok && strings.IndexAny(text.Value, ":/") == 0 {
					if m, known := meaning[labels.ParseRelative(text.Value, pkg)]; known {
						*text = build.StringExpr{Value: m}
					}
				}
			})
			if call, ok := stmt.(*build.CallExpr); ok {
				build.SortStringList(build.NewRule(call).Attr("deps"))
			}
			all = append(all, pkg+": "+build.FormatString(stmt))
		}
	}
	slices.Sort(all)
	return all
}

// manifest returns the edges of the steps, whose order an edit of imports may leave as it was.
func (w *Workspace) manifest() []string {
	text := strings.NewReplacer("\n  label", " label", " $\n", "\n").Replace(w.Read(plan.Out(plan.StepsFile)))
	return slices.Sorted(strings.Lines(text))
}
