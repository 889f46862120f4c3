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
	// targeted are the assignments that hold for some targets only.
	targeted []*makevars.Rule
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
	m := &makeRun{reader: s, p: p, diags: &p.notes, vars: makevars.New(s.ws.Host.Getenv, &p.notes)}
	m.run(pf)
	p.faulty = p.notes.Failed()
	return p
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
	v.Literal("OTHERFLAGS", m.quoted(pf.extra))
	v.Literal("COQLIBS", m.quoted(slices.Concat(pf.i, pf.q, m.bindTop(pf), pf.r)))
	stem := m.localStem()
	m.include(stem + ".local")
	for _, name := range []string{"COQDEBUG", "COQEXTRAFLAGS", "COQDOCEXTRAFLAGS", "COQNATIVEFLAG"} {
		v.Assign(name, "?=")
	}
	v.Assign("COQFILTEREDEXTRAFLAGS", ":=", use("$(COQEXTRAFLAGS)"))
	v.Assign("COQFLAGS", "?=", use("$(OTHERFLAGS) $(COQFILTEREDEXTRAFLAGS)"))
	v.Assign("COQDOCFLAGS", "?=", use("$(COQDOCEXTRAFLAGS)"))
	m.include(stem + ".local-late")

	flags := func(v *makevars.Vars) []Word {
		return slices.Concat(pf.native, v.Expand(use("$(COQDEBUG) $(COQFLAGS)")).Words())
	}
	libraries := v.Expand(use("$(COQLIBS)")).Words()
	p.DocFlags = diag.Texts(v.Expand(use("$(COQDOCFLAGS)")).Words())
	p.flagsFor = func(file string) []Word {
		if own := m.varsFor(file); own != v {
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
}

// quoted expands the words of a project file, and spells them for the shell. Only a variable's value can split a word.
func (m *makeRun) quoted(words []Word) (text makevars.Text) {
	for _, w := range words {
		value := m.vars.Expand(w).String()
		if !strings.HasPrefix(w.Text, "$") || strings.ContainsAny(w.Text, " /") || value == "" || value == m.ws.Abs(m.p.Dir) {
			value = "'" + strings.ReplaceAll(value, "'", `'\''`) + "'"
		}
		text = append(text, Word{Text: value + " ", Pos: w.Pos})
	}
	return text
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
