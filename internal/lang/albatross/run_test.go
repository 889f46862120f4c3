package albatross

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/albatross/project"
	"github.com/nyala/nyala/internal/lang/albatross/run"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/testkit"
	"github.com/nyala/nyala/internal/workspace"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func double(t *testing.T) string {
	t.Helper()
	return filepath.Join(testkit.Tool(t, "internal/testkit/doubles/alba"), "alba")
}

// realAlba returns the real verifier, after adding the core module of its base library to a directory of the tree.
func realAlba(t *testing.T, files tree, dir string) string {
	t.Helper()
	testkit.Need(t, "alba")
	alba, roots := project.FindRoots(workspace.Open(t.TempDir(), workspace.Options{}))
	for _, file := range []string{"core.al", "core.ali"} {
		data, err := os.ReadFile(filepath.Join(roots.Dir(host.New(), project.BasePackage), file))
		if err != nil {
			t.Skipf("the sources of alba.base are not in a search root; set %s", project.LibraryVariable)
		}
		files[dir+"/"+file] = string(data)
	}
	return alba
}

// enter writes the tree, with a verifier in bin/, and moves into the workspace. All files have one date.
func (files tree) enter(t *testing.T, alba string) (dir string) {
	t.Helper()
	dir = files.write(t)
	for file := range files {
		must(t, os.Chtimes(filepath.Join(dir, file), time.Unix(1e9, 0), time.Unix(1e9, 0)))
	}
	must(t, os.Mkdir(filepath.Join(dir, "bin"), 0o777))
	must(t, os.Symlink(alba, filepath.Join(dir, "bin", "alba")))
	t.Setenv("PATH", filepath.Join(dir, "bin"))
	t.Chdir(filepath.Join(dir, "ws"))
	return dir
}

func planHere(t *testing.T) (*lang.Loaded, *plan.Plan) {
	t.Helper()
	root, err := os.Getwd()
	must(t, err)
	l, p := loadDir(root), &plan.Plan{}
	if !l.Diags.Failed() {
		l.Parts[0].Plan(p.For(project.Language))
	}
	if l.Diags.Failed() {
		t.Fatal(l.Diags)
	}
	return l, p
}

// runAll runs each step, and returns what the failing ones print.
func runAll(t *testing.T, p *plan.Plan) string {
	t.Helper()
	var out strings.Builder
	for _, s := range p.Steps {
		before := out.Len()
		err := step.Run(context.Background(), step.Config{
			Action: s.Action, ID: s.Record.ID, TempDir: t.TempDir(), Output: &out,
			Lookup: func(id string) ([]byte, error) {
				return p.Records[slices.IndexFunc(p.Records, func(r *plan.Record) bool { return r.ID == id })].JSON, nil
			},
		}, run.Actions.Do)
		if err != nil && err != step.ErrFailed { //nolint:errorlint // it is returned bare
			fmt.Fprintln(&out, err)
		}
		if (err != nil) != (out.Len() > before) {
			t.Errorf("%s gave %v and printed %q", s.Module, err, out.String()[before:])
		}
	}
	return out.String()
}

func wantOutput(t *testing.T, got string, want ...string) {
	t.Helper()
	if len(want) == 0 && got != "" || slices.ContainsFunc(want, func(w string) bool { return !strings.Contains(got, w) }) {
		t.Errorf("want %q, got:\n%s", want, got)
	}
}

func layered() tree {
	return tree{
		"one/alba.base/core.ali": "theorem c", "one/alba.base/.alba/core.ali.json": "",
		"two/q/x.ali": "use alba.base.core end\ntheorem x", "two/q/.alba/x.ali.json": "",
		"ws/p/hidden.al": "use q.x end\ntheorem h", "ws/p/hidden.ali": "use q.x end\ntheorem h",
		"ws/p/n.al": "use hidden end\nneeds x\ntheorem n", "ws/p/n.ali": useCore + "theorem n",
		"ws/app/m.al": "use p.n end\nneeds n\nneeds c",
	}
}

func TestACheckSeesOnlyInterfaces(t *testing.T) {
	layered().enter(t, double(t))
	_, p := planHere(t)
	wantOutput(t, runAll(t, p))
	must(t, os.WriteFile("app/m.al", []byte("use p.n end\nneeds h"), 0o666))
	wantOutput(t, runAll(t, p), "app/m.al:2:1: Cannot prove")
}

func TestChecksDemandButDoNotWait(t *testing.T) {
	layered().enter(t, double(t))
	_, p := planHere(t)
	got := map[string]string{}
	for _, s := range p.Steps {
		var words []string
		for needs := []plan.Needs{s.Needs}; len(needs) > 0; needs = needs[1:] {
			words = slices.Concat(words, needs[0].Sources, needs[0].Built)
			for _, g := range needs[0].Groups {
				needs = append(needs, g.Needs)
			}
		}
		for _, d := range s.Demands {
			words = append(words, "demands "+d.Module)
		}
		got[s.Module] = strings.Join(words, ", ")
	}
	if diff := cmp.Diff(map[string]string{
		"app.m":    "app/m.al, p/n.ali, demands p.n",
		"p.n":      "p/n.al, p/hidden.ali, p/n.ali, demands p.hidden",
		"p.hidden": "p/hidden.al, p/hidden.ali",
	}, got); diff != "" {
		t.Error(diff)
	}
}

func TestAUseThatThePlanLacksFails(t *testing.T) {
	files := layered()
	files["one/p/hidden.ali"], files["one/p/.alba/hidden.ali.json"] = "", ""
	files.enter(t, double(t))
	_, p := planHere(t)
	must(t, os.WriteFile("app/m.al", []byte("use p.n; p.hidden; q.x end"), 0o666))
	wantOutput(t, runAll(t, p), "app/m.al:1:10: error: no module p.hidden", "app/m.al:1:20: error: no module q.x")
}

func TestAnInstalledPackageMustBeVerified(t *testing.T) {
	later := time.Unix(2e9, 0)
	for name, spoil := range map[string]func() error{
		"no stamp":        func() error { return os.Remove("../two/q/.alba/x.ali.json") },
		"edited":          func() error { return os.Chtimes("../two/q/x.ali", later, later) },
		"its base is new": func() error { return os.Chtimes("../one/alba.base/core.ali", later, later) },
	} {
		t.Run(name, func(t *testing.T) {
			layered().enter(t, double(t))
			must(t, spoil())
			_, p := planHere(t)
			wantOutput(t, runAll(t, p), "two/q/x.ali: error: the installed package q is not verified")
		})
	}
}

func TestAnInstalledPackageUsesTheWorkspace(t *testing.T) {
	files := layered()
	files["ws/alba.base/core.al"], files["ws/alba.base/core.ali"] = "theorem own", "theorem own"
	files["ws/app/m.al"] = "use q.x end\nneeds own"
	files.enter(t, double(t))
	_, p := planHere(t)
	wantOutput(t, runAll(t, p))
	if s := p.Steps[1]; s.Module != "app.m" || len(s.Demands) != 1 || s.Demands[0].Module != "alba.base.core" {
		t.Errorf("%s demands %v", s.Module, s.Demands)
	}
}

func TestSuccessWithNoWorkIsNoVerdict(t *testing.T) {
	tree{"ws/.nyala": "albatross_flags -idle", "ws/core.al": ""}.enter(t, double(t))
	_, p := planHere(t)
	wantOutput(t, runAll(t, p), "ended without verifying core.al")
}

func TestASyntaxErrorWithNoPositionNamesTheModule(t *testing.T) {
	testkit.Need(t, "sh")
	alba := filepath.Join(t.TempDir(), "alba")
	must(t, os.WriteFile(alba, []byte("#!/bin/sh\necho 'Fatal error: exception Parser.MenhirBasics.Error' >&2\nexit 2\n"), 0o777))
	tree{"ws/core.al": "all all"}.enter(t, alba)
	_, p := planHere(t)
	wantOutput(t, runAll(t, p), "core.al: error: a syntax error")
}

func TestPlanNamesWhatIsMissing(t *testing.T) {
	dir := tree{"ws/p/a.al": useCore}.enter(t, double(t))
	for path, want := range map[string]string{
		"":                        "p/a.al: error: alba, the Albatross verifier, is not on PATH\n  hint: install",
		filepath.Join(dir, "bin"): "p/a.al:1:5: error: no package alba.base",
	} {
		t.Setenv("PATH", path)
		l := loadDir(filepath.Join(dir, "ws"))
		wantOutput(t, l.Diags.String())
		l.Parts[0].Plan(&plan.Plan{})
		wantOutput(t, l.Diags.String(), want)
	}
}

func TestRealStaging(t *testing.T) {
	for name, c := range map[string]struct {
		files tree
		want  []string
	}{
		"an empty interface hides core": {tree{
			"ws/alba.base/a.al": "use core end", "ws/alba.base/a.ali": "", "ws/alba.base/m.al": "use a end",
			"ws/alba.base/n.al": "use a; core end", "ws/alba.base/o.al": "use core; a end",
			"ws/p/a.al": useCore, "ws/p/a.ali": "", "ws/p/m.al": "use a end", "ws/p/n.al": "use a; alba.base.core end",
		}, nil},
		"faults name the user's files": {tree{
			"ws/p/grammar.al": useCore + "all all\n",
			"ws/p/crlf.al":    "use alba.base.core end\r\n",
			"ws/q/bad.al":     useCore, "ws/q/bad.ali": useCore + "f: NONE\n", "ws/p/user.al": "use q.bad end",
		}, []string{
			"p/grammar.al: error: a syntax error", "p/crlf.al:1:23: Illegal token: \\r", "p/crlf.al:1:23: warning: alba will refuse",
			"\nq/bad.ali:2:4: Class NONE does not exist in this context\nq/bad.ali:2:4: ",
		}},
	} {
		t.Run(name, func(t *testing.T) {
			c.files.enter(t, realAlba(t, c.files, "ws/alba.base"))
			_, p := planHere(t)
			// An alba that is built with menhir's --fixed-exception locates the syntax error itself.
			got := strings.Replace(runAll(t, p), "p/grammar.al:2:5: Unexpected token", "p/grammar.al: error: a syntax error", 1)
			wantOutput(t, got, c.want...)
		})
	}
}
