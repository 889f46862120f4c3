package dune

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/shell"
	"github.com/nyala/nyala/internal/workspace"
)

// An excerpt is the part of a tree that dune needs for some targets: the stanzas that make them, and the files that those mention.
// It holds no theory, so any dune can read it, and builds nothing of Rocq's.
type excerpt struct {
	*Tree
	workspace.Recipe
	stanzas map[*dir][]*sexp
	needed  map[string]bool
}

// recipe has dune itself run a rule.
func (d *dir) recipe(r *rule, outputs []string) *workspace.Recipe {
	x := &excerpt{Tree: d.Tree, stanzas: map[*dir][]*sexp{}, needed: map[string]bool{}}
	x.Pos, x.Dir, x.Outputs, x.Words, x.Files = r.stanza.Pos, ".", outputs, []string{"dune"}, map[string]string{}
	build, copies := []string{"dune", "build", "--root", ".", "--profile", d.profile()}, ""
	for _, file := range outputs {
		x.need(file)
		build, copies = append(build, "./"+file), copies+" && "+shell.Quote("cp", "-f", "_build/default/"+file, "./"+file)
	}
	x.Command = shell.Quote(build...) + copies
	for in, stanzas := range x.stanzas {
		x.Files[workspace.Join(in.path, "dune")] = in.print(stanzas)
		if in.project != nil {
			x.Files[workspace.Join(in.project.path, "dune-project")] = in.project.printSettings()
		}
	}
	x.Inputs, x.Words, x.Env = lang.Set(x.Inputs), lang.Set(x.Words), lang.Set(x.Env)
	return &x.Recipe
}

// need takes in a path that a stanza mentions, if that is a file or can be made.
func (x *excerpt) need(file string) {
	if x.needed[file] || !workspace.Inside(file) {
		return
	}
	x.needed[file] = true
	switch r, ext := x.makerOf(file), path.Ext(file); {
	case r != nil && r.copies != nil:
		x.keep(x.dir(path.Dir(file)), r.stanza)
		x.need(r.copies[slices.Index(r.targets, file)])
	case r != nil:
		x.add(x.dir(path.Dir(file)), r.stanza)
	case x.ws.Walked(file) || ext == ".vo" || strings.HasPrefix(path.Base(file), ".") && x.ws.Exists(file):
		x.Inputs = append(x.Inputs, file)
	case ext == ".exe" || ext == ".bc":
		x.addOCaml(x.dir(path.Dir(file)))
	}
}

// keep reports whether a stanza is new to the excerpt.
func (x *excerpt) keep(d *dir, stanza *sexp) bool {
	if slices.Contains(x.stanzas[d], stanza) {
		return false
	}
	x.stanzas[d] = append(x.stanzas[d], stanza)
	return true
}

// add takes in a stanza and all that it mentions. A word that only happens to name a file costs a needless input.
func (x *excerpt) add(d *dir, stanza *sexp) {
	if !x.keep(d, stanza) {
		return
	}
	stanza.walk(func(s *sexp) {
		switch kind := s.head(); {
		case !s.isList:
			x.mention(d, s.Text)
		case len(s.items) == 2 && (kind == "glob_files" || kind == "glob_files_rec" || kind == "source_tree"):
			pattern := d.rooted(s.items[1].Text)
			if kind == "source_tree" {
				pattern += "/*"
			}
			for _, file := range x.glob(pattern, kind != "glob_files") {
				x.need(file)
			}
		case kind == "libraries" || kind == "pps":
			for _, name := range s.rest() {
				x.addProvider("library", name.Text)
			}
		}
	})
}

// rooted returns the path from the workspace root that a stanza means by a name.
func (d *dir) rooted(name string) string {
	for _, variable := range []string{"%{project_root}", "%{workspace_root}"} {
		if rest, ok := strings.CutPrefix(name, variable); ok {
			return path.Join(d.above()[len(d.above())-1].path, rest)
		}
	}
	return path.Join(d.path, name)
}

var variablePattern = regexp.MustCompile(`%\{([\w.-]+):([^}]*)\}`)

func (x *excerpt) mention(d *dir, text string) {
	x.need(d.rooted(text))
	for _, name := range shell.Names(text) {
		x.Words = append(x.Words, name)
		x.need(d.rooted(name))
	}
	for _, match := range variablePattern.FindAllStringSubmatch(text, -1) {
		if name, _, _ := strings.Cut(match[2], "="); match[1] == "env" {
			x.Env = append(x.Env, name)
		} else if match[1] == "bin" {
			x.addProvider("executable", name)
		}
		x.need(d.rooted(match[2]))
	}
}

var ocamlStanzas = []string{"executable", "executables", "library", "ocamllex", "ocamlyacc", "menhir", "include_subdirs"}

// addOCaml takes in the programs and libraries of a directory.
func (x *excerpt) addOCaml(d *dir) {
	mark := d.path + "/*"
	if x.needed[mark] {
		return
	}
	x.needed[mark], x.Words = true, append(x.Words, "ocamlopt")
	for _, stanza := range d.stanzas.items {
		if slices.Contains(ocamlStanzas, stanza.head()) {
			x.add(d, stanza)
		} else if modern(stanza.head()) == "rocq.extraction" {
			x.need(path.Join(d.path, stanza.value("prelude")+".vo"))
		}
	}
	for _, file := range x.glob(path.Join(d.path, "*.{ml,mli,mll,mly,c,h}"), d.stanzas.value("include_subdirs") != "") {
		x.need(file)
	}
}

// addProvider takes in the library or the program of the workspace that has a name, if there is one.
func (x *excerpt) addProvider(kind, name string) {
	for _, walked := range x.ws.Dirs {
		if !slices.Contains(walked.Files, "dune") {
			continue
		}
		d := x.dir(walked.Path)
		if slices.ContainsFunc(d.stanzas.items, func(s *sexp) bool {
			return strings.HasPrefix(s.head(), kind) && slices.Contains(diag.Texts(slices.Concat(s.words("name"), s.words("public_name", "public_names"))), name)
		}) {
			x.addOCaml(d)
		}
	}
}

// print writes some of a directory's stanzas, in their order, with the values of the variables that only the Rocq extension knows.
func (d *dir) print(stanzas []*sexp) string {
	var text strings.Builder
	for _, stanza := range d.stanzas.items {
		if slices.Contains(stanzas, stanza) {
			text.WriteString(string(stanza.written) + "\n")
		}
	}
	if slices.ContainsFunc(stanzas, func(s *sexp) bool { return slices.Contains(ocamlStanzas, s.head()) }) {
		text.WriteString("(env (_ (flags (:standard -w -a))))\n") // in place of what the project's own env turns off
	}
	return variablePattern.ReplaceAllStringFunc(text.String(), func(variable string) string {
		if name := variable[2 : len(variable)-1]; strings.HasPrefix(modern(name), "rocq:") {
			if values, known := d.variable(diag.Pos{}, name); known {
				return values[0]
			}
		}
		return variable
	})
}

// printSettings writes a dune-project with no more than rules and OCaml's stanzas need.
func (d *dir) printSettings() string {
	var text strings.Builder
	var packages []string
	for _, s := range d.settings.items {
		if s.head() == "package" {
			packages = append(packages, s.value("name"))
		} else if slices.Contains([]string{"lang", "using", "wrapped_executables", "implicit_transitive_deps"}, s.head()) && !isRocqExtension(s) {
			text.WriteString(string(s.written) + "\n")
		}
	}
	for _, file := range d.glob(path.Join(d.path, "*.opam"), false) {
		packages = append(packages, workspace.Stem(path.Base(file)))
	}
	for _, name := range lang.Set(packages) {
		fmt.Fprintf(&text, "(package (name %s))\n", name)
	}
	return text.String()
}
