package project

import (
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/dune"
	"github.com/nyala/nyala/internal/lang/rocq/findlib"
	"github.com/nyala/nyala/internal/lang/rocq/ocaml"
	"github.com/nyala/nyala/internal/shell"
	"github.com/nyala/nyala/internal/workspace"
)

// These words among a plugin's flags stand for those that the compiler was built with.
const (
	CompilerFlags    = "{compiler_flags}"
	CompilerWarnings = "{compiler_warnings}"
)

// A Plugin is a findlib package that the workspace has the sources of.
type Plugin struct {
	Name string
	Pos  diag.Pos
	Dir  string // where its tools start
	// Archives are the files that it is loaded from, relative to the installed package.
	Archives []string
	Sources  []string // the first names it to the user
	Requires []string // the packages that building or loading it needs
	Programs []string // words that may name a program that building it starts
	// Faults count only if it is built. One that is Spare is built only if something loads it.
	Faults diag.List
	Spare  bool

	// For one of a project file:
	Project *Project
	Meta    string // empty if it is generated
	Flags   []string
	listed  []Word
	// For one of dune:
	Dune *dune.Package
}

// DunePlugins returns the packages of the workspace's dune libraries. Their Sources, Requires and Programs are not filled in.
func (l *Layout) DunePlugins() (all []*Plugin) {
	for _, p := range l.tree.Packages() {
		all = append(all, &Plugin{Name: p.Name, Pos: p.Pos, Dir: p.Root, Archives: p.Archives, Dune: p, Spare: true})
	}
	return all
}

// readPlugin returns the plugin of a project file, or nil.
func (m *makeRun) readPlugin(pf *projectFile) *Plugin {
	return m.pluginOf(m.p, pf, func() (flags []string) {
		for _, d := range m.diags.During(func() {
			flags = diag.Texts(m.vars.Expand(Word{Text: "$(CAMLDEBUG) $(CAMLFLAGS) $(CAMLPKGS)", Pos: m.p.Pos()}).Words())
		}) {
			d.Hint = strings.Replace(d.Hint, "rocq_flags or rocq_file_flags", "rocq_ocaml_flags", 1)
		}
		return flags
	})
}

// pluginOf returns the plugin of a project, or nil if that lists no OCaml.
func (s *reader) pluginOf(project *Project, pf *projectFile, flags func() []string) *Plugin {
	if len(pf.plugins) == 0 {
		return nil
	}
	p := &Plugin{Pos: pf.plugins[0].Pos, Dir: project.Dir, Project: project}
	for _, w := range pf.plugins {
		s.addSource(p, w)
	}
	isArchive := func(file string) bool { return path.Ext(file) == ".mlpack" || path.Ext(file) == ".mllib" }
	p.Sources = lang.Set(p.Sources)
	archives := slices.DeleteFunc(slices.Clone(p.Sources), func(file string) bool { return !isArchive(file) })
	p.Sources = append(slices.Clone(archives), slices.DeleteFunc(p.Sources, isArchive)...)
	// With no archive, each module is a plugin. More often they are a program, which is none of our business.
	if p.Spare = len(archives) == 0 && len(pf.metas)+len(pf.generated) == 0; len(archives) == 0 {
		archives = slices.DeleteFunc(slices.Clone(p.Sources), func(file string) bool { return path.Ext(file) == ".mli" })
	}
	for _, file := range archives {
		p.Archives = append(p.Archives, workspace.Stem(path.Base(file))+".cmxs")
	}
	s.readMeta(p, pf)
	p.Flags = flags()
	for _, d := range s.ws.Settings(p.Dir).List("rocq_ocaml_flags") {
		words, _ := lang.SplitWords(d.Value) // a bad value has been reported
		p.Flags = append(p.Flags, words...)
	}
	s.addPreprocessors(p)
	for _, dir := range project.Options.Includes {
		if !workspace.Inside(dir) {
			p.Flags = append(p.Flags, "-I", dir)
		}
	}
	p.Requires = lang.Set(append(p.Requires, ocaml.Packages(p.Flags)...))
	return p
}

// addPreprocessors takes in the files and the programs that the commands of -pp and -ppx name.
func (s *reader) addPreprocessors(p *Plugin) {
	for i := 1; i < len(p.Flags); i++ {
		if p.Flags[i-1] != "-pp" && p.Flags[i-1] != "-ppx" {
			continue
		}
		for _, name := range shell.Names(p.Flags[i]) {
			if file := path.Join(p.Dir, name); !s.ws.Walked(file) {
				p.Programs = append(p.Programs, name)
			} else if !slices.Contains(p.Sources, file) {
				p.Sources = append(p.Sources, file)
			}
		}
	}
}

// addSource takes in a listed file. A lexer stands in for the .ml that is made from it, and an interface comes with its module.
func (s *reader) addSource(p *Plugin, w Word) {
	file := s.ws.Locate(p.Dir, w.Text)
	if stem := workspace.Stem(file); path.Ext(file) == ".ml" || path.Ext(file) == ".mlg" {
		for _, ext := range []string{".mll", ".mlg"} {
			if s.ws.Walked(stem + ext) {
				file = stem + ext
			}
		}
		if s.ws.Walked(stem + ".mli") {
			p.Sources = append(p.Sources, stem+".mli")
		}
	}
	s.addFile(p, w, file)
}

func (s *reader) addFile(p *Plugin, w Word, file string) {
	p.Sources, p.listed = append(p.Sources, file), append(p.listed, Word{Text: file, Pos: w.Pos})
}

// CheckFiles notes the listed files that are not there. It must come after the rules that make files are known.
func (p *Plugin) CheckFiles(ws *workspace.Workspace) {
	for _, w := range p.listed {
		if !workspace.Inside(w.Text) {
			p.Faults.Errorf(w.Pos, "the plugin's file %s lies outside the workspace", w.Text).Hintf("move it in, or start Nyala in a directory above both")
		} else if !ws.Exists(w.Text) {
			p.Faults.Errorf(w.Pos, "the plugin's file %s does not exist", w.Text).Causef("make such files first, or take them off the list in %s", w.Pos.File)
		}
	}
}

// readMeta names the package, and finds what its META file requires.
func (s *reader) readMeta(p *Plugin, pf *projectFile) {
	p.Name = strings.TrimSuffix(append(p.Archives, "plugin")[0], ".cmxs")
	switch all := slices.Concat(pf.generated, pf.metas); {
	case len(all) > 1:
		p.Faults.Errorf(all[1].Pos, "the plugin has more than one META file").Hintf("list one, or write one -generate-meta-for-package")
	case len(pf.generated) == 1:
		if p.Name, p.Pos = all[0].Text, all[0].Pos; len(p.Archives) != 1 {
			p.Faults.Errorf(p.Pos, "-generate-meta-for-package needs exactly one .mlpack or .mllib").Hintf("list one, or write the META file yourself")
		}
	case len(pf.metas) == 1:
		p.Meta, p.Pos = s.ws.Locate(p.Dir, all[0].Text), all[0].Pos
		if s.ws.Walked(p.Meta + ".in") {
			p.Meta += ".in"
		}
		if name, named := strings.CutPrefix(strings.TrimSuffix(path.Base(p.Meta), ".in"), "META."); named {
			p.Name = name
		}
		if s.addFile(p, all[0], p.Meta); s.ws.Exists(p.Meta) {
			data, fault := s.ws.TryPackageFile(p.Meta)
			var meta *findlib.Meta
			if fault == nil {
				meta, fault = findlib.Parse(p.Meta, data)
			}
			if fault != nil {
				p.Faults.Add(fault)
			} else {
				p.Requires = meta.AllRequires()
			}
		}
	}
	if !findlib.ValidName(p.Name) || p.Name != findlib.Main(p.Name) {
		p.Faults.Errorf(p.Pos, "%q cannot be the name of a findlib package", p.Name).Hintf("use letters, digits, - and _")
	}
}
