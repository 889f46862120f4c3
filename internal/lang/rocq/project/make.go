package project

import (
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/rocq/makevars"
	"github.com/nyala/nyala/internal/workspace"
)

// A makeRun follows the variables of the Makefile that coq_makefile would write, up to the compiler's command line.
type makeRun struct {
	*reader
	p     *Project
	diags *diag.List
	vars  *makevars.Vars
}

// readMake returns the project of a project file. Its faults wait in its notes.
func (s *reader) readMake(file string) *Project {
	p := s.newProject(path.Dir(file), file)
	data, fault := s.ws.TryPackageFile(file)
	if fault != nil {
		data = nil
		p.notes.Add(fault)
	}
	pf := parseProjectFile(file, data, &p.notes)
	p.listed, p.entries = len(pf.sources) > 0, pf.sources
	// The Makefile starts itself again to compile, and that second make inherits what the first exports.
	exports := s.runMake(p, pf, nil)
	if len(exports) > 0 {
		s.runMake(p, pf, exports)
	}
	p.faulty = p.notes.Failed()
	return p
}

// runMake sets a project's flags, and returns the changes that make hands on in the environment.
func (s *reader) runMake(p *Project, pf *projectFile, inherited map[string]string) map[string]string {
	getenv := func(name string) string {
		if value, changed := inherited[name]; changed {
			return value
		} else if name == "PWD" { // a plan that rested on the user's would not outlast a cd
			return s.ws.Abs(p.Dir)
		}
		return s.ws.Host.Getenv(name)
	}
	m := &makeRun{reader: s, p: p, diags: &p.notes, vars: makevars.New(getenv, &p.notes)}
	p.Settings, p.rules, p.parsed = nil, nil, pf
	m.run(pf)
	exports := m.vars.Exports()
	delete(exports, "PWD") // each make sets its own
	return exports
}

func (m *makeRun) run(pf *projectFile) {
	v, p := m.vars, m.p
	use := func(text string) Word { return Word{Text: text, Pos: p.Pos()} }
	v.Unset = func(w Word) {
		if w.Pos.File == p.File {
			m.diags.Errorf(w.Pos, "the variable %s is not set", w.Text).Hintf("write %s = VALUE in this file", w.Text)
		} else {
			m.diags.Warnf(w.Pos, "the variable %s has no value that Nyala knows", w.Text).Hintf("set it in this file, or in the environment")
		}
	}
	for _, name := range []string{"CURDIR", "PWD"} {
		v.Literal(name, makevars.Text{use(m.ws.Abs(p.Dir))})
	}
	for _, pair := range pf.variables {
		v.Assign(pair[0].Text, "=", pair[1])
	}
	v.Literal("OTHERFLAGS", quoted(pf.extra))
	v.Literal("COQLIBS", m.paths(slices.Concat(pf.i, pf.q, m.bindTop(pf), pf.r)))
	v.Literal("CAMLFLAGS", makevars.Text{use(CompilerFlags)})
	v.Literal("OCAMLWARN", makevars.Text{use(CompilerWarnings)})
	stem := m.localStem()
	p.makefile = path.Base(stem)
	m.include(stem + ".local")
	for _, name := range []string{"COQDEBUG", "COQEXTRAFLAGS", "COQDOCEXTRAFLAGS", "COQNATIVEFLAG", "CAMLDEBUG", "CAMLPKGS"} {
		v.Assign(name, "?=", use(""))
	}
	v.Assign("COQFILTEREDEXTRAFLAGS", ":=", use("$(COQEXTRAFLAGS)"))
	v.Assign("COQFLAGS", "?=", use("$(OTHERFLAGS) $(COQFILTEREDEXTRAFLAGS)"))
	v.Assign("COQDOCFLAGS", "?=", use("$(COQDOCEXTRAFLAGS)"))
	v.Assign("CAMLFLAGS", "+=", use("$(OCAMLWARN)"))
	v.Literal("VOFILES", m.objects(pf))
	m.include(stem + ".local-late")

	flags := func(v *makevars.Vars) []Word {
		return slices.Concat(pf.native, v.Expand(use("$(COQDEBUG) $(COQFLAGS)")).Words())
	}
	libraries := v.Expand(use("$(COQLIBS)")).Words()
	p.DocFlags = diag.Texts(v.Expand(use("$(COQDOCFLAGS)")).Words())
	p.flagsFor = func(file string) []Word {
		if own := v.For(workspace.Rel(p.Dir, workspace.Stem(file)+".vo")); own != v {
			if more := own.Expand(use("$(COQLIBS)")).Words(); !slices.Equal(more, libraries) {
				return slices.Concat(flags(own), more[commonFlags(more, libraries):])
			}
			return flags(own)
		}
		return nil
	}
	p.flags, p.libraries = flags(v), libraries
	if whole := commonFlags(p.flags, p.flags); whole < len(p.flags) {
		OptionsIn(m.ws, p.Dir, p.flags[whole:], m.diags) // reports the flag that lacks its operand
		p.flags = p.flags[:whole]
	}
	p.Options = OptionsIn(m.ws, p.Dir, slices.Concat(p.flags, libraries), m.diags)
	p.Plugin = m.readPlugin(pf)
}

// quoted spells words for the shell.
func quoted(words []Word) (text makevars.Text) {
	for _, w := range words {
		text = append(text, Word{Text: "'" + strings.ReplaceAll(w.Text, "'", `'\''`) + "' ", Pos: w.Pos})
	}
	return text
}

// paths expands the words of -I, -Q and -R, and spells them for the shell. Only a variable's value can split a word.
func (m *makeRun) paths(words []Word) (text makevars.Text) {
	for _, w := range words {
		value := Word{Text: m.vars.Expand(w).String(), Pos: w.Pos}
		if !strings.HasPrefix(w.Text, "$") || strings.ContainsAny(w.Text, " /") || value.Text == "" || value.Text == m.ws.Abs(m.p.Dir) {
			text = append(text, quoted([]Word{value})...)
		} else {
			text = append(text, value, Word{Text: " "})
		}
	}
	return text
}

// objects returns the value of VOFILES. Where the sources are not all listed by name, a pattern stands for them.
func (m *makeRun) objects(pf *projectFile) makevars.Text {
	var names []string
	for _, w := range pf.sources {
		names = append(names, w.Text+"o")
	}
	if len(names) == 0 || slices.ContainsFunc(names, func(name string) bool { return path.Ext(name) != ".vo" }) {
		names = []string{"%.vo"}
	}
	return makevars.Text{{Text: strings.Join(names, " "), Pos: m.p.Pos()}}
}

// bindTop returns the -R . Top that coq_makefile adds for a file that is listed without a directory, unless that directory is bound.
func (m *makeRun) bindTop(pf *projectFile) []Word {
	here := m.ws.Abs(m.p.Dir)
	for list := range slices.Chunk(slices.Concat(pf.q, pf.r), 3) {
		if _, above := workspace.Below(m.ws.Abs(m.ws.LocateDir(m.p.Dir, list[1].Text)), here); above {
			return nil
		}
	}
	for list := range slices.Chunk(pf.i, 2) {
		if m.ws.LocateDir(m.p.Dir, list[1].Text) == m.p.Dir {
			return nil
		}
	}
	listed := slices.Concat(pf.sources, pf.plugins)
	i := slices.IndexFunc(listed, func(w Word) bool { return !strings.Contains(w.Text, "/") && len(path.Ext(w.Text)) > 1 })
	if i < 0 {
		if m.p.listed || len(pf.q)+len(pf.r) > 0 || slices.ContainsFunc(pf.extra, func(w Word) bool { return w.Text == "-Q" || w.Text == "-R" }) {
			return nil
		}
		return diag.Words(m.p.Pos(), "-R", ".", "Top")
	}
	for list := range slices.Chunk(pf.q, 3) {
		if _, below := workspace.Below(m.p.Dir, m.ws.LocateDir(m.p.Dir, list[1].Text)); below {
			m.diags.Warnf(listed[i].Pos, "listing %s adds -R . Top, as in coq_makefile, and that renames what -Q binds to %s", listed[i].Text, list[2].Text).
				Hintf("write ./%s", listed[i].Text)
			break
		}
	}
	return diag.Words(listed[i].Pos, "-R", ".", "Top")
}
