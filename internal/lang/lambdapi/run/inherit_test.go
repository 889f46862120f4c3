package run

import (
	"fmt"
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/lang/lambdapi/project"
	"github.com/nyala/nyala/internal/lang/lambdapi/record"
	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/testkit"
	"github.com/nyala/nyala/internal/workspace"
)

const (
	etaOn    = `flag "eta_equality" on; `
	etaOff   = `flag "eta_equality" off; `
	function = "symbol A : TYPE; symbol f : A → A;"
	needsEta = " assert ⊢ f ≡ λ x, f x;"
	defines  = "symbol A : TYPE; symbol one : A; symbol two ≔ one;"
	typed    = `constant symbol S : TYPE; builtin "String" ≔ S; symbol N : S → TYPE;`
)

// checkAll checks the files a, b, … of the library P in turn, and returns what the last printed. The others must pass.
func (b bench) checkAll(texts ...string) (file, printed string) {
	b.Helper()
	for i, text := range texts {
		if strings.Contains(printed, "FAILED") {
			b.Fatalf("%s: %s", file, printed)
		}
		if file = fmt.Sprintf("P/%c.lp", 'a'+i); strings.HasPrefix(text, "//top") {
			file = path.Base(file)
		} else if strings.HasPrefix(text, "#") {
			file = workspace.Stem(path.Base(file)) + ".dk"
		}
		r := record.Module{Module: scan.Path(workspace.Stem(file)).String()}
		for _, dep := range scan.Source(file, []byte(text)).Requires {
			r.Deps = append(r.Deps, string(dep.Path)+".lp.json")
		}
		printed = b.check(file, text, r)
	}
	return file, printed
}

func TestVerdictsAreThoseOfOneRunOverTheSources(t *testing.T) {
	tool := testkit.Find(t, project.CheckerName)
	rules := []string{
		"symbol A : TYPE; symbol u : A; symbol v : A; sequential symbol s : A;",
		"require open P.a; rule s ↪ u;", "require open P.a; rule s ↪ v;", "require open P.a P.c P.b;",
	}
	for name, c := range map[string]struct {
		passes bool
		texts  []string
	}{
		"a flag reaches far users":       {true, []string{etaOn + function, "require open P.a;", "require open P.b;" + needsEta}},
		"and can refute":                 {false, []string{etaOn + function, "require open P.a; assertnot ⊢ f ≡ λ x, f x;"}},
		"not before its require":         {false, []string{etaOn, function + needsEta + " require P.a;"}},
		"the last module decides":        {false, []string{etaOn + function, etaOff, "require open P.a P.b;" + needsEta}},
		"a module is checked once":       {false, []string{etaOn + function, "require P.a;", "require open P.a; " + etaOff + "require P.b;" + needsEta}},
		"a flag reaches Dedukti":         {true, []string{"//top\n" + etaOn + function, "#REQUIRE a.\n#ASSERT a.f == (x : a.A => a.f x)."}},
		"opaque reaches far users":       {false, []string{defines, "require open P.a; opaque two;", "require open P.b;", "require open P.c; assert ⊢ two ≡ one;"}},
		"and lets the others pass":       {true, []string{defines, "require P.a as m; opaque m.two;", "require open P.a P.b; assertnot ⊢ two ≡ one;"}},
		"a literal that an object holds": {true, []string{typed, `require open P.a; symbol x : N "s";`, `require open P.a P.b; symbol y : N "s";`}},
		"a literal before its builtin":   {true, []string{typed, `require open P.a; symbol x : N "s";`, "require P.b;", "require P.c;"}},
		"and after a declaration":        {true, []string{typed, `require open P.a; symbol x : N "s";`, "require P.b;", "symbol T : TYPE; require P.c;"}},
		"a literal below opaque":         {true, []string{typed, `require open P.a; symbol x : N "s"; symbol y ≔ x;`, "require open P.b; opaque y;", "require P.c;"}},
		"rules come in their order":      {false, slices.Concat(rules, []string{"require open P.d; assert ⊢ s ≡ u;"})},
		"for a top module too":           {true, slices.Concat(rules, []string{"//top\nrequire open P.d; assert ⊢ s ≡ v;"})},
		"and for Dedukti":                {true, slices.Concat(rules, []string{"//top\nrequire open P.d; symbol t ≔ s; symbol w ≔ v; symbol r : A; rule r ↪ u;", "#REQUIRE e.\n#ASSERT e.t == e.w."})},
		"and not before their require":   {false, slices.Concat(rules, []string{"require open P.a; assert ⊢ s ≡ v; require P.d;"})},
		"a true fault beside a literal":  {false, []string{typed, `require open P.a; symbol x : N "s";`, `require open P.b; symbol y : N "s" ≔ "s";`}},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, tool)
			file, printed := b.checkAll(c.texts...)
			if out, err := exec.Command(tool, "check", "--lib-root", ".", file).CombinedOutput(); (err == nil) != c.passes {
				t.Fatalf("the checker disagrees with the case: %v\n%s", err, out)
			}
			if strings.Contains(printed, "FAILED") == c.passes || strings.Contains(printed, "KIND") {
				t.Errorf("want a pass: %v; got:\n%s", c.passes, printed)
			}
		})
	}
}

func TestInsertionsDoNotShow(t *testing.T) {
	b := newBench(t, testkit.Find(t, project.CheckerName))
	_, printed := b.checkAll(etaOn+function, "/* é */ require open P.a; symbol x : U;")
	if b.fails(printed, "P/b.lp:1:38: Unknown "); strings.Contains(printed, "eta_equality") {
		t.Errorf("got:\n%s", printed)
	}
}

func TestOtherPathsAndSpellings(t *testing.T) {
	withEachChecker(t, func(b bench) {
		b.passes(b.check("in/a.lp", declaresT, record.Module{Module: "In.a", Aliases: []string{"Out.inner.a"}}))
		b.passes(b.check("b.lp", "require Out.inner.a;", record.Module{Module: "Out.b", Deps: []string{"in/a.lp.json"}}))
		c := record.Module{Module: "Out.c", Deps: []string{"b.lp.json"}}
		b.passes(b.check("c.lp", "require Out.b; symbol x : Out.inner.a.T;", c))
		b.fails(b.check("c.lp", "require Out.b; symbol x : In.a.T;", c), "c.lp:1:")

		b.write("root/L/set.lp", declaresT)
		b.passes(b.run(record.CheckLibrary, "L.json", record.Library{
			Library: "L", Sources: map[string]step.File{"L/set.lp": {Path: "root/L/set.lp"}}, Checker: record.Checker{Path: b.tool}, Output: "out/L",
		}))
		b.passes(b.check("u.lp", "require L.set;", record.Module{Module: "P.u", Installed: []string{"L.{|set|}"}, Libraries: map[string]string{"L": "out/L"}}))
	})
}

func TestTimeoutNamesTheSource(t *testing.T) {
	b := newBench(t, testkit.Find(t, project.CheckerName))
	const loop = "symbol A : TYPE; symbol f : A; symbol a : A; rule f ↪ f; assert ⊢ f ≡ a;"
	b.fails(b.check("loop.lp", loop, record.Module{Module: "P.loop", Flags: []string{"--timeout", "1"}}), "loop.lp: Compilation timed out.")
}

func TestColours(t *testing.T) {
	b := newBench(t, testkit.Find(t, project.CheckerName))
	b.color = true
	printed := b.check("a.lp", declaresT+"symbol t : T ≔ begin admitted;\nsymbol x : U;", record.Module{Module: "P.a"})
	if b.fails(printed, "a.lp:2:22: \x1b[33mProof admitted.\x1b[0m\n", "\na.lp:3:12: \x1b[31mUnknown "); strings.Contains(printed, "checking") {
		t.Errorf("got %q", printed)
	}
	if printed = b.check("a.lp", "symbol x : U;", record.Module{Module: "P.a", Flags: []string{"--no-colors"}}); strings.Contains(printed, "\x1b") {
		t.Errorf("got %q", printed)
	}
}
