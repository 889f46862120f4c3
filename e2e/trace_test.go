package e2e

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/generate"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/all"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/testkit"
	"github.com/nyala/nyala/internal/workspace"
)

// systemFiles may be read by any step. docs/rocq-inputs.md has the same list.
var systemFiles = regexp.MustCompile(`^/(dev|proc|sys)/|^(/usr)?/lib(64|/[\w-]+-linux-\w+)?/[^/]+\.so[.\d]*$|^/etc/ld\.so\.cache$|` +
	`/(locale|gconv|zoneinfo)/|^/etc/locale\.alias$|^(/usr)?/bin/(da|ba)?sh$`)

// cToolchain may be read by a step that compiles OCaml.
var cToolchain = regexp.MustCompile(`^/usr/bin/([\w-]+-)?(as|ar|ranlib|ld|ld\.bfd|gcc(-\d+)?)$|^/usr/lib(exec)?/gcc/|/bfd-plugins/|/LLVMgold\.so$|` +
	`^/usr/lib/[\w-]+-linux-\w+/[^/]+\.[ao]$|^/etc/ld\.so\.conf`)

// A keyReader tells the files that the keys of a plan stand for.
type keyReader struct {
	*lang.Loaded
	makers map[string]*plan.Step
}

func (k *keyReader) add(files map[string]bool, needs *plan.Needs) {
	for _, file := range slices.Concat(needs.Sources, needs.Built) {
		files[testkit.Resolved(k.Abs(file))] = true
	}
	for _, fact := range needs.Facts {
		known, _ := k.Host.Print(fact[strings.LastIndexByte(fact, ' ')+1:])
		for _, file := range known.Paths {
			files[testkit.Resolved(file)] = true
		}
	}
	for _, g := range needs.Groups {
		k.add(files, &g.Needs)
	}
	for _, file := range needs.Built {
		// An interface is made from its object and those below it, which a key holds too.
		if stem, ok := strings.CutSuffix(file, ".vo"); ok && slices.Contains(k.makers[file].Outputs, stem+".ivo") {
			files[k.Abs(stem+".ivo")] = true
		}
	}
}

// covers reports whether a file, or a directory that holds it, is among some files.
func covers(files map[string]bool, file string) bool {
	return files[file] || strings.Contains(file, "/"+plan.OutDir+"/") && covers(files, filepath.Dir(file))
}

// The compiler is the oracle of what a step reads.
func TestRocqStepsReadOnlyWhatIsInTheirKeys(t *testing.T) {
	testkit.Need(t, "coqc", "dune", "ocamlopt", "strace")
	testkit.NeedPlugins(t)
	runner := filepath.Join(testkit.Tool(t, "rules/private/runner/rocq"), "rocq")
	site := tracedSite(t)
	w := &testkit.Workspace{T: t, Dir: site.Path("ws")}
	scratch := testkit.Resolved(t.TempDir())
	w.Env = []string{"TMPDIR=" + scratch, "NYALA_PASS=PATH"}

	maker := &generate.Maker{Dir: t.TempDir(), Messages: io.Discard}
	k := &keyReader{lang.Load(w.Dir, workspace.Options{Digests: true, Maker: maker}, all.Languages), map[string]*plan.Step{}}
	p := &plan.Plan{Options: plan.Options{Goals: []string{"vos", "vok", "coqchk", "coqdoc"}}}
	if k.Each(func(part lang.Part) { part.Plan(p.For(part.Language.Name)) }); k.Diags.Failed() {
		t.Fatal(k.Diags)
	}
	own := map[string]bool{testkit.Resolved(runner): true}
	for _, r := range p.Records {
		w.Write(r.ID, string(r.JSON))
		own[w.Path(r.ID)] = true
	}
	var actions, seen []string
	for _, s := range p.Steps {
		result, read := w.Trace(runner, s.Language, s.Action, s.Record.ID)
		result.Passes()
		for _, file := range slices.Concat(s.Outputs, s.Digests) {
			k.makers[file] = s
		}
		// A step reads its outputs to digest them.
		keyed := map[string]bool{}
		k.add(keyed, &s.Needs)
		k.add(keyed, &plan.Needs{Sources: slices.Concat(s.Outputs, s.Digests)})
		actions, seen = append(actions, s.Action), append(seen, read...)
		for _, file := range read {
			if !covers(keyed, file) && !own[file] && !strings.HasPrefix(file, scratch+"/") && !systemFiles.MatchString(file) &&
				(s.Action != "plugin" && s.Action != "program" || !cToolchain.MatchString(file)) {
				t.Errorf("%s %s read %s, which is not in its key", s.Action, s.Files[0], file)
			}
		}
	}
	seen = append(seen, k.traceRecipe(t, w, scratch)...)
	if want := []string{"compile", "coqchk", "coqdoc", "plugin", "program", "vok", "vos"}; !slices.Equal(lang.Set(actions), want) {
		t.Errorf("the steps are %q, want %q", actions, want)
	}
	for _, file := range strings.Fields(`conf/engine/engine.cmxs ml/gadget/META libs/Base/B.vo libs/Base/B.vos bound/Core.vo
		libs/Base/Snippet.v ws/head.html ws/ready/loose/loose.cmxs ws/gauge/data/limit.txt ws/ml/g.mlg ws/tool/main.ml ws/tool/words.txt`) {
		if !slices.Contains(seen, site.Path(file)) {
			t.Errorf("no step was seen to read %s", file)
		}
	}
}

// traceRecipe runs the one recipe of the workspace, and returns what it read.
func (k *keyReader) traceRecipe(t *testing.T, w *testkit.Workspace, scratch string) []string {
	runner := filepath.Join(testkit.Tool(t, "rules/private/runner/generate"), "generate")
	r := k.Recipe("tool/words.ml")
	if k.Generated(r.Outputs[0]) {
		t.Fatal(k.Diags)
	}
	record := plan.NewRecord("recipe.json", generate.Record{Dir: r.Dir, Command: r.Command, Inputs: step.Files(r.Inputs), Outputs: step.Files(r.Outputs)})
	w.Write(record.ID, string(record.JSON))
	result, read := w.Trace(runner, "nyala", "generate", record.ID)
	result.Passes()
	keyed := map[string]bool{testkit.Resolved(runner): true}
	k.add(keyed, &plan.Needs{Sources: append(r.Inputs, record.ID)})
	for _, word := range r.Words {
		keyed[testkit.Resolved(k.Host.LookPath(word))] = true
	}
	for _, file := range read {
		if !keyed[file] && !strings.HasPrefix(file, scratch+"/") && !systemFiles.MatchString(file) {
			t.Errorf("the recipe read %s, which is not in its key", file)
		}
	}
	return read
}

// tracedSite makes a workspace, with libraries and plugins around it, and points the environment at them.
func tracedSite(t *testing.T) *testkit.Workspace {
	site := testkit.NewWorkspace(t)
	writeArchive(site, "testdata/traced.txtar", "", "")
	writeArchive(site, "testdata/rocq/plugin_dune.txtar", "one/gauge/", "ws/gauge/")
	writeArchive(site, "testdata/rocq/plugin_dune.txtar", "one/base/", "ws/base/")
	site.Remove("ws/base/Makefile.local")
	site.Write("ws/base/made.ml", site.Read("ws/base/made.txt"))
	site.Remove("ws/gauge/theories/Alone.v")
	site.Remove("ws/gauge/theories/User.v")
	for dir, p := range map[string][2]string{"conf": {"engine", ""}, "ml": {"gadget", "engine"}, "ws/ready": {"loose", "engine"}} {
		installPlugin(&testkit.Workspace{T: t, Dir: site.Path(dir)}, p[0], p[1], "let () = ()")
	}
	path := append(strings.Fields(site.Run("ocamlfind", "printconf", "path").Passes().Stdout), site.Path("conf"))
	site.Write("findlib.conf", `path="`+strings.Join(path, string(os.PathListSeparator))+"\"\n")
	for name, file := range map[string]string{"OCAMLFIND_CONF": "findlib.conf", "OCAMLPATH": "ml", "COQPATH": "libs", "XDG_CACHE_HOME": "cache"} {
		t.Setenv(name, site.Path(file))
	}
	for _, args := range []string{"bound/Core.v", "libs/Base/B.v", "-vos libs/Base/B.v", "libs/Upper/Mid.v", "libs/Gadget/Loader.v"} {
		site.Run("coqc", append([]string{"-q", "-Q", "bound", "Bound"}, strings.Fields(args)...)...).Passes()
	}
	site.Remove("libs/Gadget/Loader.v")
	return site
}
