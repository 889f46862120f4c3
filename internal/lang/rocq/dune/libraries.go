package dune

import (
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/shell"
	"github.com/nyala/nyala/internal/workspace"
)

// A Package is the OCaml libraries that one dune project installs under one name.
type Package struct {
	Name    string
	Pos     diag.Pos // of its first library
	Root    string   // the directory of its dune-project
	Profile string
	// Archives are the files that its libraries are loaded from, relative to the installed package.
	Archives []string

	libraries []library
	local     map[string]library // the libraries of its dune project, by each of their names
}

type library struct {
	*sexp
	dir *dir
}

func (l library) pkg() string {
	name, _, _ := strings.Cut(l.value("public_name")+l.value("package"), ".")
	return name
}

// Packages returns the packages of the workspace that have a public library.
func (t *Tree) Packages() (all []*Package) {
	type key struct{ root, name string }
	packages, local := map[key]*Package{}, map[string]map[string]library{}
	for _, walked := range t.ws.Dirs {
		if _, found := slices.BinarySearch(walked.Files, "dune"); !found {
			continue
		}
		d := t.dir(walked.Path)
		for _, stanza := range d.stanzas.items {
			if stanza.head() != "library" || d.project == nil {
				continue
			}
			l, root, public := library{stanza, d}, d.project.path, stanza.value("public_name")
			if local[root] == nil {
				local[root] = map[string]library{}
			}
			local[root][stanza.value("name")], local[root][public] = l, l
			if public == "" {
				continue
			}
			p := packages[key{root, l.pkg()}]
			if p == nil {
				p = &Package{Name: l.pkg(), Pos: stanza.Pos, Root: root, Profile: d.profile(), local: local[root]}
				packages[key{root, p.Name}], all = p, append(all, p)
			}
			name := stanza.value("name")
			if name == "" {
				name = public
			}
			p.libraries = append(p.libraries, l)
			p.Archives = append(p.Archives, path.Join(append(strings.Split(public, ".")[1:], name+".cmxs")...))
		}
	}
	return all
}

// Inputs returns the files that dune needs to build the package, the libraries that it takes from elsewhere,
// and the words of its actions, which may name programs.
//
// The files are those of each directory with one of its libraries, or with something that such a directory's stanzas
// name, and what dune reads on the way down to these. The first is the dune file of its first library.
func (p *Package) Inputs() (files, requires, words []string) {
	var start []*dir
	for _, l := range p.libraries {
		start = append(start, l.dir)
	}
	tree := start[0].Tree
	graph.Closure(start, func(d *dir) (next []*dir) {
		for _, above := range d.above() {
			files = append(files, above.files...)
		}
		files = append(files, d.sources()...)
		for _, stanza := range d.stanzas.items {
			if pkg := (library{stanza, d}).pkg(); dropped(stanza) || stanza.head() == "library" && pkg != "" && pkg != p.Name {
				continue
			}
			stanza.walk(func(s *sexp) {
				if slices.Contains([]string{"run", "system", "bash"}, s.head()) && len(s.items) > 1 {
					words = append(words, shell.Names(strings.TrimSuffix(strings.TrimPrefix(s.items[1].Text, "%{bin:"), "}"))...)
				}
			})
			named, dirs := d.mentioned(stanza)
			files, next = append(files, named...), append(next, dirs...)
			for _, name := range librariesIn(stanza, false) {
				if l, own := p.local[name]; own && (l.pkg() == "" || l.pkg() == p.Name) {
					next = append(next, l.dir)
				} else {
					requires = append(requires, name)
				}
			}
		}
		return next
	})
	for _, name := range tree.ws.Dir(p.Root).Files {
		if path.Ext(name) == ".opam" || strings.HasPrefix(name, "META.") && strings.HasSuffix(name, ".template") {
			files = append(files, workspace.Join(p.Root, name))
		}
	}
	// dune-workspace may name contexts that are not ours to build in, and what dune's own rules make it makes again.
	files = slices.DeleteFunc(lang.Set(files), func(file string) bool {
		return file == p.Pos.File || path.Base(file) == "dune-workspace" || tree.ws.Generated(file) && tree.makerOf(file) != nil
	})
	return append([]string{p.Pos.File}, files...), lang.Set(requires), lang.Set(words)
}

// notSources are the extensions of Rocq's and Bazel's files, and of what make and editors leave beside the sources.
var notSources = strings.Fields(".v .vo .vos .vok .glob .a .o .so .d .cma .cmi .cmo .cmt .cmti .cmx .cmxa .cmxs .annot .bazel .bzl .lock .install .nyala-copy")

// sources returns the files of a directory, and of those below it whose modules count as its own.
func (d *dir) sources() (files []string) {
	choice := d.stanzas.value("include_subdirs")
	deep := choice != "" && choice != "no" && hasCode(d.stanzas.items)
	for _, walked := range d.ws.Dirs {
		if _, below := workspace.Below(d.path, walked.Path); walked.Path != d.path && (!deep || !below) {
			continue
		}
		for _, name := range walked.Files {
			made := path.Ext(name) == ".ml" && slices.ContainsFunc([]string{"g", "l", "y"}, func(c string) bool { return slices.Contains(walked.Files, name+c) })
			if !made && !slices.Contains(notSources, path.Ext(name)) && name != walked.BuildFile && name != "WORKSPACE" &&
				!strings.HasPrefix(name, "META") && !strings.HasPrefix(name, "bazel-") && !strings.HasSuffix(name, "~") {
				files = append(files, workspace.Join(walked.Path, name))
			}
		}
	}
	return files
}

func hasCode(stanzas []*sexp) bool {
	return slices.ContainsFunc(stanzas, func(s *sexp) bool { return s.head() == "library" || strings.HasPrefix(s.head(), "executable") })
}

// mentioned returns the files of the dune project that a stanza names, and the directories of what it names that is yet to be made.
func (d *dir) mentioned(s *sexp) (files []string, dirs []*dir) {
	for _, item := range s.items {
		f, more := d.mentioned(item)
		files, dirs = append(files, f...), append(dirs, more...)
	}
	root := workspace.Rel(d.path, d.project.path)
	text := strings.NewReplacer("%{project_root}", root, "%{workspace_root}", root).Replace(s.Text)
	for _, name := range strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" :{}", r) }) {
		file := path.Join(d.path, name)
		if _, inside := workspace.Below(d.project.path, file); !inside || path.IsAbs(name) {
			continue
		}
		switch {
		case d.ws.Walked(file):
			files = append(files, file)
		case !strings.Contains(name, "/"):
		case d.ws.Dir(file) != nil && d.dir(file).project == d.project:
			dirs = append(dirs, d.dir(file))
		case d.ws.Dir(path.Dir(file)) != nil && d.dir(path.Dir(file)).project == d.project:
			dirs = append(dirs, d.dir(path.Dir(file)))
		}
	}
	return files, dirs
}

// librariesIn returns the atoms in the fields of a stanza that list libraries or preprocessors.
func librariesIn(s *sexp, listed bool) (names []string) {
	listed = listed || slices.Contains([]string{"libraries", "pps", "staged_pps", "ppx_runtime_libraries"}, s.head())
	for _, item := range s.rest() {
		switch {
		case item.Text == "--":
			return names
		case item.isList:
			names = append(names, librariesIn(item, listed)...)
		case listed && !strings.HasPrefix(item.Text, "-"):
			names = append(names, item.Text)
		}
	}
	return names
}
