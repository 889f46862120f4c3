package project

import (
	"bytes"
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/workspace"
)

// harmlessFields of a theory say nothing that a build needs: what is required is found as if it were installed.
var harmlessFields = []string{
	"package", "synopsis", "theories", "plugins", "libraries", "generate_project_file", "coqdep_flags", "rocqdep_flags",
}

var readFields = []string{"name", "modules", "flags", "modules_flags", "stdlib", "no_corelib", "boot", "mode", "coqdoc_flags", "rocqdoc_flags"}

// A duneReader turns the coq.theory and rocq.theory stanzas of dune files into projects.
type duneReader struct {
	*reader
	files  map[string]*sexp // by directory; nil where there is nothing for us
	broken map[string]bool
}

// addDuneProjects adds the theories none of whose sources a project file has claimed.
func (s *reader) addDuneProjects(files []string, owners map[string]*Project) {
	r := &duneReader{s, map[string]*sexp{}, map[string]bool{}}
	busy := map[string]bool{}
	for _, p := range owners {
		busy[p.Dir] = true
	}
	for _, d := range s.ws.Dirs {
		below := filesBelow(files, d.Path)
		if busy[d.Path] || !slices.Contains(d.Files, "dune") || !slices.ContainsFunc(below, func(f string) bool { return owners[f] == nil }) {
			continue
		}
		stanzas := r.read(d.Path)
		if r.broken[d.Path] {
			p := r.addProject(workspace.Join(d.Path, "dune"), &projectFile{})
			for _, file := range below {
				owners[file] = cmp.Or(owners[file], p)
			}
		}
		theory := stanzas.field("coq.theory", "rocq.theory")
		if theory == nil {
			if other := stanzas.field("coq.extraction", "rocq.extraction"); other != nil {
				r.unsupported(other, "give the file a theory of its own; what it extracts lands beside its object")
			}
			continue
		}
		members := r.members(d.Path, below)
		if slices.ContainsFunc(members, func(f string) bool { return owners[f] != nil && path.Base(owners[f].File) != "dune" }) {
			continue
		}
		r.checkStanzas(stanzas, theory)
		if p := r.project(d.Path, theory); p != nil {
			for _, file := range r.chosen(d.Path, theory, members) {
				owners[file] = p
			}
		}
	}
}

// read returns the stanzas of a directory's dune file, if it could have any for us.
func (r *duneReader) read(dir string) *sexp {
	stanzas, known := r.files[dir]
	if d := r.ws.Dir(dir); !known && d != nil && slices.Contains(d.Files, "dune") {
		file := workspace.Join(dir, "dune")
		data, ok := r.ws.ReadPackageFile(file)
		r.broken[dir] = !ok
		if bytes.Contains(data, []byte("coq")) || bytes.Contains(data, []byte("rocq")) || bytes.Contains(data, []byte("include_subdirs")) {
			var fault *diag.Diagnostic
			if stanzas, fault = parseSexps(file, data); fault != nil {
				r.ws.Diags.Add(fault).For(dir)
				r.broken[dir] = true
			}
		}
		r.files[dir] = stanzas
	}
	return stanzas
}

// above returns the stanzas of a directory and of those above it, nearest first, up to the root of the dune project.
func (r *duneReader) above(dir string) []*sexp {
	all := []*sexp{r.read(dir)}
	for dir != "." && !slices.Contains(r.ws.Dir(dir).Files, "dune-project") {
		dir = path.Dir(dir)
		all = append(all, r.read(dir))
	}
	return all
}

// members returns the sources that a theory in dir can hold.
func (r *duneReader) members(dir string, below []string) []string {
	recursive := false
	for _, stanzas := range r.above(dir) {
		if mode := stanzas.value("include_subdirs"); mode != "" {
			recursive = mode == "qualified"
			break
		}
	}
	return slices.DeleteFunc(slices.Clone(below), func(file string) bool {
		rel, _ := workspace.Below(dir, workspace.Stem(file))
		parts := strings.Split(rel, "/")
		if len(parts) > 1 && !recursive || slices.ContainsFunc(parts[:len(parts)-1], func(p string) bool { return p[0] == '_' }) {
			return true
		}
		for sub := path.Dir(file); sub != dir; sub = path.Dir(sub) {
			if r.read(sub).field("include_subdirs") != nil {
				return true
			}
		}
		return slices.ContainsFunc(parts, func(p string) bool { return !qualid.IsIdent(p) })
	})
}

// chosen applies the modules field.
func (r *duneReader) chosen(dir string, theory *sexp, members []string) []string {
	field := theory.field("modules")
	if field == nil {
		return members
	}
	standard := make([]Word, len(members))
	for i, file := range members {
		rel, _ := workspace.Below(dir, workspace.Stem(file))
		standard[i].Text = strings.ReplaceAll(rel, "/", ".")
	}
	var files []string
	for _, w := range r.set(field.rest(), standard) {
		file := path.Join(dir, qualid.Path(w.Text)+".v")
		if _, found := slices.BinarySearch(members, file); found {
			files = append(files, file)
		} else if !r.ws.Excluded(file) {
			r.ws.Diags.Errorf(w.Pos, "the module %s has no source %s", w.Text, file).Hintf("create it, or take it off the list")
		}
	}
	return files
}

// set evaluates dune's language of ordered sets.
func (r *duneReader) set(items []*sexp, standard []Word) []Word {
	var words []Word
	for i, item := range items {
		switch {
		case item.head() == ":include" || strings.Contains(item.Text, "%{"):
			r.ws.Diags.Errorf(item.Pos, "Nyala does not evaluate dune's :include and %%{variables}").Hintf("write the value out")
		case item.isList:
			words = append(words, r.set(item.items, standard)...)
		case item.Text == ":standard":
			words = append(words, standard...)
		case item.Text == `\`:
			// A name that is only taken away need not exist.
			without := r.set(items[i+1:], standard)
			return slices.DeleteFunc(words, func(w Word) bool {
				return slices.ContainsFunc(without, func(other Word) bool { return other.Text == w.Text })
			})
		default:
			words = append(words, item.Word)
		}
	}
	return words
}

// flags evaluates a theory's flags over those of the env stanzas for the default profile.
func (r *duneReader) flags(dir string, theory *sexp) []Word {
	var fields []*sexp
	for _, stanzas := range slices.Backward(r.above(dir)) {
		fields = append(fields, stanzas.field("env").field("dev", "_").field("coq", "rocq").field("flags"))
	}
	var flags []Word
	for _, field := range append(fields, theory.field("flags")) {
		if field != nil {
			flags = r.set(field.rest(), flags)
		}
	}
	return flags
}

func (r *duneReader) project(dir string, theory *sexp) *Project {
	logical := theory.value("name")
	if !qualid.Valid(logical) {
		r.ws.Diags.Errorf(theory.Pos, "the theory has no logical name").Hintf("add (name MyLib)")
		return nil
	}
	pf := &projectFile{listed: true, Variables: map[string]string{}}
	pf.args = []Word{{"-R", theory.Pos}, {".", theory.Pos}, {logical, theory.Pos}}
	if theory.value("stdlib") == "no" || theory.field("no_corelib") != nil {
		pf.args = append(pf.args, Word{"-noinit", theory.Pos})
	}
	if theory.field("boot") != nil {
		pf.args = append(pf.args, Word{"-boot", theory.Pos})
	}
	flags := r.flags(dir, theory)
	for _, w := range r.set(theory.field("coqdoc_flags", "rocqdoc_flags").rest(), nil) {
		pf.Variables["COQDOCFLAGS"] += " '" + w.Text + "'"
	}
	// A module's own flags replace the theory's, so then none can be stated for the whole project.
	perModule := theory.field("modules_flags").rest()
	if len(perModule) == 0 {
		pf.args = append(pf.args, flags...)
	}
	p := r.addProject(workspace.Join(dir, "dune"), pf)
	if len(perModule) > 0 {
		p.fileFlags = map[string][]Word{"": flags}
		for _, entry := range perModule {
			p.fileFlags[path.Join(dir, qualid.Path(entry.head())+".v")] = r.set(entry.rest(), flags)
		}
	}
	return p
}

// checkStanzas names what a directory with a theory asks of dune and does not get from us.
func (r *duneReader) checkStanzas(stanzas, theory *sexp) {
	for _, field := range theory.rest() {
		if !slices.Contains(readFields, field.head()) && !slices.Contains(harmlessFields, field.head()) {
			r.unsupported(field, "it is passed over")
		}
	}
	if theory.value("mode") == "vos" {
		r.unsupported(theory.field("mode"), "whole objects are built; for the quick mode run nyala build --vos")
	}
	for _, stanza := range stanzas.items {
		makesSource := func(s *sexp) bool { return path.Ext(s.Text) == ".v" }
		switch head := stanza.head(); {
		case stanza == theory:
		case head == "coq.theory" || head == "rocq.theory":
			r.unsupported(stanza, "only the first theory of a directory is built")
		case head == "rule" && slices.ContainsFunc(stanza.field("target", "targets").rest(), makesSource):
			r.unsupported(stanza, "put the .v file that it makes into the source tree, or make it with a Bazel genrule")
		case head == "dirs" || head == "data_only_dirs":
			r.unsupported(stanza, "leave directories out with \"# gazelle:exclude DIR\" in a "+workspace.SettingsFile+" file")
		case strings.HasPrefix(head, "coq.") || strings.HasPrefix(head, "rocq."):
			r.unsupported(stanza, "Nyala builds theories only")
		}
	}
}

func (r *duneReader) unsupported(s *sexp, hint string) {
	r.ws.Diags.Warnf(s.Pos, "(%s) is not supported here", s.head()+s.Text).Hintf("%s", hint)
}
