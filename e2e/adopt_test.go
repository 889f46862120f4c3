package e2e

import (
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/nyala/nyala/internal/testkit"
)

// drawMakefile draws a project that has no package file, and returns the sources that its Makefile compiles.
// Nearly all its flags show in the objects.
func drawMakefile(s *sketch) (listed []string) {
	dir, name := s.pick(".", "src", "a/b"), s.pick("Lib", "Org.Lib")
	binding := s.pick("-Q", "-R") + " " + s.pick(dir, "./"+dir+"/") + " " + name
	var rules, prerequisites []string
	last := ""
	for i := range rapid.IntRange(2, 6).Draw(s.t, "sources") {
		stem := s.pick("M@", "M@", "x/M@", "x/y/M@")
		file := path.Join(dir, stem+".v")
		text := fmt.Sprintf("Inductive t%d : Type := c%[1]d : (Set -> Set) -> t%[1]d.\n", i)
		if i > 0 && s.oneIn(4) {
			s.line(file, "Require Import Gone.")
			continue
		} else if last != "" && s.oneIn(2) {
			text = "Require " + name + "." + strings.ReplaceAll(last, "/", ".") + ".\n" + text
			prerequisites = append(prerequisites, file+"o: "+path.Join(dir, last+".vo"))
		}
		if s.oneIn(4) {
			s.files[file+".txt"], rules = text, append(rules, file+": "+file+".txt\n\tcp $< $@")
		} else {
			s.files[file] = text
		}
		if s.oneIn(3) {
			rules = append(rules, file+"o: private COQFLAGS += "+s.pick("-type-in-type", "-w -w@,+w@", "-set 'Universe Polymorphism'", "-indices-matter -time"))
		}
		listed, last = append(listed, file), stem
	}
	flags := s.pick("", "-noinit -w -w@", "-impredicative-set", "-w -w@ -set 'Primitive Projections'")
	if strings.Contains(flags, "-noinit") {
		for file := range s.files {
			s.files[file] = strings.ReplaceAll(s.files[file], "(Set -> Set) -> ", "")
		}
	}
	s.line("files.mk", "FILES =", strings.Join(listed, " "))
	if s.oneIn(2) {
		s.line("Makefile", "include files.mk\nall: Inner\n\t$(MAKE) -f Inner\nInner: files.mk\n\tcoq_makefile", binding, "$(addprefix ./,$(FILES)) -o $@")
		s.line("Inner.local", "COQEXTRAFLAGS =", flags)
		s.line("Inner.local-late", strings.Join(rules, "\n"))
		return listed
	}
	file := s.pick("Makefile", "rules.mk")
	if file != "Makefile" {
		s.line("Makefile", "all:\n\t$(MAKE) -f rules.mk")
	}
	s.line(file, "include files.mk\nCOQFLAGS =", flags, "\nall: $(FILES:.v=.vo)\n%.vo: %.v\n\tcoqc", s.pick("$(COQFLAGS) "+binding, binding+" -q $(COQFLAGS)"), "$<")
	s.line(file, strings.Join(append(rules, prerequisites...), "\n"))
	return listed
}

// Once a random project is adopted, Nyala agrees with its make, and makes the same bytes.
func TestAdoptedObjectsEqualMakes(t *testing.T) {
	testkit.Need(t, "coqc", "coq_makefile", "make", "ninja")
	testkit.Seed(t, 6)
	template := testkit.NewWorkspace(t)
	rapid.Check(t, func(rt *rapid.T) {
		w, s := template.Fresh(rt), &sketch{t: rt, files: map[string]string{}}
		listed := drawMakefile(s)
		rt.Log(s)
		for file, text := range s.files {
			w.Write(file, text)
		}
		w.Nyala("adopt", "--", "make", s.pick("-j1", "-j3")).Passes()
		rt.Log(w.Read(".nyala"))
		w.Nyala("adopt", "--check").Passes(fmt.Sprintf("agree on %d module", len(listed)))
		if diff := cmp.Diff(s.files, w.Files(func(file string) bool { return file != ".nyala" })); diff != "" {
			rt.Fatalf("the tree was written to:\n%s", diff)
		}
		if r := w.Nyala("build", "--no-cutoff").Passes(); strings.Contains(r.Stderr, "adopt") {
			rt.Fatalf("%s", r)
		}
		w.Run("make").Passes()
		objects := w.Files(func(file string) bool { return path.Ext(file) == ".vo" })
		if len(objects) != 2*len(listed) {
			rt.Fatalf("for %s there are the objects %s", listed, slices.Sorted(maps.Keys(objects)))
		}
		for _, file := range listed {
			if objects[file+"o"] != objects["nyala-out/"+file+"o"] {
				rt.Fatalf("the objects of %s differ", file)
			}
		}
	})
}

func TestAdoptComparesWithDune(t *testing.T) {
	testkit.Need(t, "coqc", "dune")
	t.Parallel()
	w := testkit.NewWorkspace(t)
	stanza, project := "coq.theory", "(lang dune 2.9)\n(using coq 0.3)\n"
	if strings.HasPrefix(w.Run("coqc", "--print-version").Stdout, "9") {
		stanza, project = "rocq.theory", "(lang dune 3.21)\n(using rocq 0.11)\n"
	}
	w.Write("dune-project", project)
	w.Write("a/dune", "("+stanza+" (name A) (flags :standard -w -deprecated))\n(rule (copy Seed.txt Made.v))\n")
	w.Write("b/dune", "("+stanza+" (name B) (theories A) (modules :standard \\ Left))\n")
	for file, text := range map[string]string{"a/Seed.txt": "", "a/One.v": "", "b/Two.v": "Require A.One A.Made.\n", "b/Left.v": "", "NOTES": ""} {
		w.Write(file, text)
	}
	w.Nyala("adopt", "--check").Passes("dune build agree on 3 modules")
	w.Write("b/.nyala", "rocq_flags -type-in-type\n")
	w.Nyala("adopt", "--check").Fails("only Nyala passes -type-in-type: 1 source\n  b/Two.v")
	w.Remove("b/.nyala")
	w.Nyala("adopt").Passes("3 modules in 2 projects")
	if text := w.Read(".nyala"); !strings.Contains(text, "rocq_adopted_from b/dune ") || strings.Contains(text, "NOTES") || strings.Contains(text, " /") {
		t.Errorf("the description is:\n%s", text)
	}
	w.Nyala("adopt", "--check").Passes()
	if _, err := os.Stat(filepath.Join(w.Dir, "_build")); err == nil {
		t.Error("dune has run in the workspace")
	}
}

// The four commands of the README.
func TestAdoptedUnderBazel(t *testing.T) {
	testkit.Need(t, "coqc", "make", "bazel")
	t.Parallel()
	w := testkit.NewWorkspace(t)
	w.Write("Makefile", "all: lib/Claim.vo\nlib/Claim.vo: lib/Version.vo\nlib/Claim.vo: private MORE = -impredicative-set\n"+
		"lib/Version.v: .meta/version\n\techo \"Definition number := $$(cat $<).\" > $@\n%.vo: %.v\n\tcoqc -R lib Tool $(MORE) $<\n")
	w.Write(".meta/version", "3")
	w.Write("lib/Claim.v", "Require Import Version. Goal number = 3. reflexivity. Qed.\nDefinition T : Set := forall A : Set, A.\n")
	w.Write("lib/Old.v", "Require Gone.\n")
	w.Write("_CoqProject", "-R lib Editor\n")
	w.Nyala("adopt").Passes()
	b := testkit.NewBazel(t, w)
	if r := b.Bazel("run", "//:gazelle").Passes(); strings.Contains(r.Stderr, "adopt") {
		t.Errorf("%s", r)
	}
	b.Rebuilds("//...", "RocqCompile", "Claim", "Version")
	w.Write(".meta/version", "4")
	b.Bazel("build", "//...").Fails("Unable to unify")
	w.Write("lib/New.v", "")
	w.Nyala("gazelle").Passes("lib/New.v: warning: this source is new")
}
