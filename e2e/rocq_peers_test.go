package e2e

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/mod/semver"
	"pgregory.net/rapid"

	"github.com/nyala/nyala/internal/testkit"
)

// A sketch is a random project being drawn.
type sketch struct {
	t     *rapid.T
	root  string
	files map[string]string
	env   []string
	count int
}

// pick draws a text, and numbers each @ in it so that no two flags are alike.
func (s *sketch) pick(texts ...string) string {
	text := rapid.SampledFrom(texts).Draw(s.t, "text")
	for strings.Contains(text, "@") {
		s.count++
		text = strings.Replace(text, "@", fmt.Sprint(s.count), 1)
	}
	return text
}

func (s *sketch) oneIn(n int) bool {
	return rapid.Uint64().Draw(s.t, "chance")*0x9e3779b97f4a7c15>>32%uint64(n) == 1
}

func (s *sketch) times(most int, do func()) {
	for range most {
		if s.oneIn(2) {
			do()
		}
	}
}

func (s *sketch) line(file string, words ...string) { s.files[file] += strings.Join(words, " ") + "\n" }

// source starts a source with the line that the spy knows it by.
func (s *sketch) source(file string) { s.files[file] = "(* " + file + " *)\n" }

func (s *sketch) String() string {
	text := strings.Join(s.env, "\n") + "\n"
	for _, file := range slices.Sorted(maps.Keys(s.files)) {
		text += "-- " + file + " --\n" + strings.TrimPrefix(s.files[file], "(* "+file+" *)\n")
	}
	return text
}

// A peer is another build tool.
type peer struct {
	draw  func(s *sketch)
	build func(w *testkit.Workspace) *testkit.Result
	// bindings says that it starts the compiler where Nyala does, so that -Q and -R compare too.
	bindings bool
}

// meaning keeps what a project chose of a compile. Each tool adds flags for its own needs, and spells directories in its own way.
func (p peer) meaning(c testkit.Compile, root string) (kept []string) {
	var bindings []string
	name := c.Name
	for args := c.Args; len(args) > 0; args = args[1:] {
		switch flag := args[0]; {
		case flag == "-Q" || flag == "-R":
			if dir := strings.Replace(args[1], root, ".", 1); p.bindings && path.Base(dir) != "neighbours" {
				bindings = append(bindings, flag+" "+path.Clean(dir)+" "+args[2])
			}
			args = args[2:]
		case slices.Contains([]string{"-I", "-nI", "-native-compiler", "-native-output-dir"}, flag) || flag == "-w" && strings.Contains(args[1], "native-compiler"):
			args = args[1:]
		case flag == "-noinit":
			name += " with no prelude"
		case flag != "compile" && flag != "-q" && flag != "-boot":
			kept = append(kept, flag)
		}
	}
	return slices.Concat([]string{name}, bindings, kept)
}

// loadPaths counts the different load paths of some compiles. Nyala has one for a project, and says so.
func loadPaths(meanings map[string][]string) int {
	seen := map[string]bool{}
	for _, words := range meanings {
		others := func(word string) bool { return !strings.HasPrefix(word, "-Q ") && !strings.HasPrefix(word, "-R ") }
		seen[fmt.Sprint(slices.DeleteFunc(slices.Clone(words), others))] = true
	}
	return len(seen)
}

// compare builds random projects with the peer and with Nyala. Both must compile the same sources, under the same names and
// with the same flags. Where the peer refuses a project, Nyala must fail or warn.
func (p peer) compare(t *testing.T, projects int) {
	testkit.Need(t, "ninja")
	testkit.Seed(t, projects)
	spy, template, compared := testkit.NewSpy(t), testkit.NewWorkspace(t), 0
	rapid.Check(t, func(rt *rapid.T) {
		w := template.Fresh(rt)
		s := &sketch{t: rt, root: w.Dir, files: map[string]string{}}
		p.draw(s)
		w.Env = append([]string{testkit.Path(spy.Bin)}, s.env...)
		for file, text := range s.files {
			w.Write(file, text)
		}
		meanings := func() map[string][]string {
			all := map[string][]string{}
			for source, c := range spy.Take(rt) {
				all[source] = p.meaning(c, w.Dir)
			}
			return all
		}
		ours, got := w.Nyala("build"), meanings()
		w.Remove("nyala-out")
		theirs, want := p.build(w), meanings()
		switch diff := cmp.Diff(want, got); {
		case theirs.Code != 0:
			if ours.Code == 0 && !strings.Contains(ours.Stderr, "warning:") {
				rt.Fatalf("a refusal is passed over in silence\n%s\n%s\n%s", s, theirs, ours)
			}
		case strings.Contains(ours.Stderr, "cannot change the load path") && loadPaths(want) > 1:
		case diff != "" || ours.Code != 0 && len(want) > 0 || strings.Contains(ours.Stderr, "dune refuses"):
			rt.Fatalf("-peer +nyala\n%s\n%s\n%s", diff, s, ours)
		default:
			compared += len(want)
		}
	})
	if t.Logf("%d compiles agree", compared); compared == 0 {
		t.Error("no project was built")
	}
}

func TestRocqAgreesWithCoqMakefile(t *testing.T) {
	testkit.Need(t, "coq_makefile", "make")
	peer{draw: drawMake, bindings: true, build: func(w *testkit.Workspace) *testkit.Result {
		w.Run("coq_makefile", "-f", "_CoqProject", "-o", "CoqMakefile").Passes()
		return w.Run("make", "-f", "CoqMakefile")
	}}.compare(t, 12)
}

func drawMake(s *sketch) {
	const project = "_CoqProject"
	s.line(project, "TOP = src", s.pick("SUB = $(TOP)/sub", "SUB = ${TOP}/sub/"), s.pick(`MINE = "-w -m@"`, `MINE = ""`))
	for _, dir := range []string{"src/sub", "lib/deep/er"} {
		s.files[dir+"/README"] = ""
	}
	s.times(4, func() {
		s.line(project, s.pick("-Q", "-R"), s.pick("src", "lib", ".", "./src/", "src/sub", "lib/deep", "$(TOP)", "$(SUB)", s.root+"/lib", "lib/../src"),
			s.pick("One", "Two", "One.Inner", `""`))
	})
	var objects []string
	for _, name := range []string{"A", "B", "C"} {
		file := path.Join(s.pick("src", "lib", ".", "src/sub", "lib/deep/er"), name+".v")
		s.source(file)
		s.line(project, s.pick("", "./")+file)
		objects = append(objects, file+"o", "./"+file+"o", path.Join(path.Dir(file), "%.vo"), "%"+name+".vo")
	}
	s.times(4, func() {
		s.line(project, s.pick("-arg -w -arg -a@", `-arg "-w -a@"`, `-arg "-set 'Printing Width=@'"`, "-arg -w -arg -$(TOP)@", `-arg "-w ''"`, "# -arg -w",
			"-arg -impredicative-set", "-native-compiler no", "-I src", "-I .", `-arg "-Q lib Arg"`,
			`COQEXTRAFLAGS = "-w -x@ $(MINE)"`, `COQFLAGS = "$(OTHERFLAGS) -w -x@"`, `COQDEBUG = "-w -x@ # -w"`, `OTHERFLAGS = "-w -x@"`))
	})
	if s.oneIn(4) {
		s.env = append(s.env, s.pick("COQEXTRAFLAGS=-w -e@", "COQFLAGS=-w -e@", "MINE=-w -e@"))
	}
	for _, file := range []string{"CoqMakefile.local", "CoqMakefile.local-late"} {
		s.times(8, func() {
			target := ""
			if s.oneIn(2) {
				target = s.pick(append(objects, "%.vo", "$(VOFILES)", objects[0]+" "+objects[4])...) + ": "
			}
			name, value := s.pick("COQFLAGS", "COQEXTRAFLAGS", "MINE", "OTHERFLAGS", "COQDEBUG"), s.pick("-w -l@", `-w "-l@" # -w`, "-w \\\n  -l@", "-set 'Printing Depth=@'")
			if name != "MINE" {
				value += s.pick("", " $(MINE)")
			}
			s.line(file, target+s.pick("", "", "", "export ", "override ")+name, s.pick("+=", "+=", "=", ":=", "?="), value)
		})
	}
}

func TestRocqAgreesWithDune(t *testing.T) {
	testkit.Need(t, "dune")
	w := testkit.NewWorkspace(t)
	// Each dune builds with the compiler of its time: the extension for Rocq came in 3.21.
	modern, _ := testkit.Has("rocq")
	if version := w.Run("dune", "--version").Passes().Stdout; modern && semver.Compare("v"+strings.TrimSpace(version), "v3.21") < 0 {
		t.Skipf("dune %s does not know Rocq", version)
	}
	peer{draw: func(s *sketch) { drawDune(s, modern) }, build: func(w *testkit.Workspace) *testkit.Result {
		return w.Run("dune", "build", "--root", ".")
	}}.compare(t, 12)
}

func drawDune(s *sketch, modern bool) {
	lang, prover, using := "(lang dune 2.9)", "coq", "(using coq 0.3) (package (name p))"
	if modern {
		lang, prover, using = "(lang dune 3.21)", "rocq", "(using rocq 0.11) (package (name p) (allow_empty))"
	}
	s.line("dune-project", lang+"\n"+using)
	read := ":standard"
	if modern {
		read += " %{read-lines:flags.txt}"
	}
	flags := func(dir string) string {
		s.files[path.Join(dir, "flags.sexp")], s.files[path.Join(dir, "flags.txt")] = "(-w -included) ; -w\n", "-w\n-read\n"
		return s.pick(":standard -w -f@", "(:standard -w -f@)", "-w -f@ :standard", "-w -f@", "", `:standard -set "Printing \
			Width=@"`, `:standard -impredicative-set \ -q`, `(:standard \ -impredicative-set) -w "-\102x@"`, ":standard (:include flags.sexp)",
			read, ":standard -w -%{profile}@", `:standard -w "-%{env:MINE=unset}@"`, `:standard -w "-\%{profile}@"`)
	}
	env := func(flags func() string) string {
		text := "(env"
		for _, profile := range []string{"release", "dev", "_"} {
			if s.oneIn(2) {
				text += fmt.Sprintf(" (%s (%s (flags %s)))", profile, prover, flags())
			}
		}
		return text + ")"
	}
	if s.oneIn(2) {
		plain := func() string { return s.pick(":standard -w -ws@", "-w -ws@") }
		s.line("dune-workspace", lang+"\n"+s.pick("", "(profile release)"), env(plain), s.pick("", "(context default)", "(context (default "+env(plain)+"))"))
	}
	if s.oneIn(3) {
		s.env = append(s.env, s.pick("MINE=set", "DUNE_PROFILE=release"))
	}
	// stanza puts a stanza where dune finds it for a directory: in its own file, in one that it includes, or in the root's.
	stanza := func(dir, text string) {
		switch file := path.Join(dir, "dune"); s.pick("own", "own", "include", "subdir") {
		case "include":
			name := s.pick("part@.inc")
			s.line(file, "(include "+name+")")
			s.line(path.Join(dir, name), text)
		case "subdir":
			s.line("dune", "(subdir", dir, text+")")
		default:
			s.line(file, text)
		}
	}
	for _, dir := range []string{".", "group", "group/two"} {
		if s.oneIn(2) {
			stanza(dir, env(func() string { return flags(dir) }))
		}
	}
	if s.oneIn(2) {
		stanza(".", s.pick(`(dirs :standard \ one)`, "(dirs group _*)", "(dirs :standard _three)", "(data_only_dirs o*)", "(vendored_dirs group)", "(vendored_dirs one)", "(dirs *)"))
	}
	if modern && s.oneIn(4) {
		s.line("group/dune-project", lang+"\n(using rocq 0.11) (package (name q) (allow_empty))")
	}
	dirs, names := []string{"one", "group/two", s.pick("three", "_three", "group/three")}, []string{"One", "Two", "Outer.Three"}
	for i, dir := range dirs {
		fields := "(name " + names[i] + ")"
		for _, name := range []string{"A.v", s.pick("B.v", "sub/B.v", "sub/A.v", "_sub/B.v")} {
			s.source(dir + "/" + name)
		}
		if s.oneIn(2) {
			stanza(dir, "(include_subdirs qualified)")
		}
		if s.oneIn(3) {
			stanza(dir, s.pick("(data_only_dirs sub)", "(vendored_dirs sub)", `(dirs :standard \ sub)`, "(dirs *)", "(subdir sub (include_subdirs no))"))
		}
		if s.oneIn(3) {
			fields += map[bool]string{false: " (package p)", true: " (package q)"}[s.files["group/dune-project"] != "" && strings.HasPrefix(dir, "group/")]
		}
		if s.oneIn(2) {
			fields += " (flags " + flags(dir) + ")"
		}
		if s.oneIn(3) {
			fields += " " + s.pick("(modules A)", `(modules :standard \ B sub.B)`, "(enabled_if (and true (<> %{profile} other)))")
		} else if !modern && !strings.Contains(fields, "(package") && s.oneIn(3) {
			// Elsewhere dune itself breaks on a theory that is turned off.
			fields += " " + s.pick("(enabled_if (= %{profile} dev))", "(enabled_if (or false (<> %{env:MINE=no} no)))")
		}
		if modern && s.oneIn(3) {
			fields += " (modules_flags (" + s.pick("A", "B") + " (" + flags(dir) + ")))"
		}
		if other := names[(i+2)%3]; s.oneIn(2 + 4*max(1-i, 0)) {
			s.line(dir+"/A.v", "Require "+other+".A.")
			if !s.oneIn(5) {
				fields += " (theories " + other + ")"
			}
		}
		stanza(dir, "("+prover+".theory "+fields+")")
	}
}
