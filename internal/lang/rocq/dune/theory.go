package dune

import (
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/workspace"
)

// A Theory is a theory or an extraction stanza. One with no Name stands for a dune file that cannot be read.
type Theory struct {
	Name string
	Pos  diag.Pos
	Dir  string
	// Scope is the directory of its dune project, outside which only a Public theory is seen.
	Scope  string
	Public bool
	// Disabled says that none of its modules is built.
	Disabled bool
	// Refusals are what dune would say against it, were it built.
	Refusals diag.List
	// Foreign are the theories that it names and the workspace lacks.
	Foreign         []Foreign
	Sources         []string
	Flags, DocFlags []diag.Word
	FileFlags       map[string][]diag.Word // in place of Flags, by source

	dir                         *dir
	faults                      diag.List
	extraction, boot, noPrelude bool
	sealed                      bool // it sees only the installed libraries that it names
	uses                        []diag.Word
	deps                        []*Theory
	reached                     map[*Theory]bool
	reachedForeign              []Foreign
}

// maxTheories bounds those of one directory, each of which looks at all its stanzas and sources.
const maxTheories = 200

// Theories returns the theories that hold any of some sorted sources.
func (t *Tree) Theories(files []string) (all []*Theory) {
	if !slices.ContainsFunc(t.ws.Dirs, func(d *workspace.Dir) bool { return slices.Contains(d.Files, "dune") }) {
		return nil
	}
	var bare []string
	for _, walked := range t.ws.Dirs {
		below := workspace.FilesBelow(files, walked.Path)
		if len(below) == 0 {
			bare = append(bare, walked.Path)
			continue
		}
		d := t.dir(walked.Path)
		broken := d.notes.Failed()
		for _, stanza := range d.theoryStanzas() {
			all, broken = append(all, d.theory(stanza, below)), false
		}
		if broken {
			all = append(all, &Theory{Pos: diag.Pos{File: d.notes.Sorted()[0].Pos.File}, Dir: d.path, Sources: below, dir: d})
		}
	}
	if len(all) == 0 {
		return nil
	}
	// A theory with no source can still be named, and name others.
	named := slices.Clone(all)
	for _, at := range bare {
		d := t.dir(at)
		for _, stanza := range d.theoryStanzas() {
			named = append(named, d.declaration(stanza))
		}
	}
	t.vetRoot(all[0])
	link(named)
	return all
}

func (d *dir) theoryStanzas() (found []*sexp) {
	count := 0
	for _, stanza := range d.stanzas.items {
		if kind := modern(stanza.head()); kind == "rocq.theory" || kind == "rocq.extraction" {
			if count++; count > maxTheories {
				d.notes.Errorf(stanza.Pos, "the directory has more than the limit of %d theories and extractions", maxTheories).Hintf("move some to another")
				break
			}
			found = append(found, stanza)
		}
	}
	return found
}

// OnDemand reports whether dune builds what the theory has in a directory only if something needs it.
// It does not enter a vendored or a data directory, but it builds the packages of the projects that it does enter.
func (th *Theory) OnDemand(dir string) bool {
	installed := th.Public && th.dir.project != nil && th.dir.project.status == Normal
	return th.Name != "" && !installed && th.dir.Status(dir) != Normal
}

// Notes returns the faults that bear on a theory, and the files that it was read from.
func (th *Theory) Notes() (faults []*diag.Diagnostic, files []string) {
	faults = th.faults.All()
	for d := th.dir; d != nil; d = d.parent {
		faults, files = append(faults, d.notes.All()...), append(files, d.files...)
	}
	return faults, files
}

// declaration returns what other theories know of one.
func (d *dir) declaration(stanza *sexp) *Theory {
	return &Theory{
		Name: stanza.value("name"), Pos: stanza.Pos, Dir: d.path, Scope: d.ProjectOf(d.path), dir: d,
		Public: stanza.field("package", "public_name") != nil, uses: stanza.words("theories"),
		extraction: strings.HasSuffix(stanza.head(), ".extraction"), boot: stanza.field("boot") != nil,
		noPrelude: stanza.value("stdlib") == "no" || stanza.field("no_corelib") != nil,
	}
}

func (d *dir) theory(stanza *sexp, below []string) *Theory {
	th := d.declaration(stanza)
	th.Disabled = !d.enabled(stanza)
	th.vetVersion(stanza)
	th.vetTargets(stanza)
	d.vet(stanza.rest(), theoryUses)
	d.vetNeighbours(stanza)
	modules := stanza.field("modules", "prelude")
	if prelude := stanza.value("prelude"); prelude != "" {
		if th.Name = "DuneExtraction"; strings.HasPrefix(stanza.head(), "rocq") {
			th.Name = "Dune_Extraction_" + prelude
		}
	}
	if th.Sources = d.members(below); modules != nil {
		th.Sources = th.chosen(modules)
	}
	if !qualid.Valid(th.Name) {
		th.faults.Errorf(stanza.Pos, "the theory has no logical name").Hintf("add (name MyLib)")
		th.Name = ""
	}
	th.readFlags(stanza)
	return th
}

func (th *Theory) readFlags(stanza *sexp) {
	d := th.dir
	var first []diag.Word
	if th.noPrelude {
		first = diag.Words(stanza.Pos, "-noinit")
	}
	if th.boot {
		first = append(first, diag.Words(stanza.Pos, "-boot")...)
	}
	flags := d.flags(stanza, "flags")
	th.vetPaths(flags)
	th.Flags, th.FileFlags = slices.Concat(first, flags), map[string][]diag.Word{}
	// An entry is for each module with that last name, in whichever directory.
	byName := map[string][]diag.Word{}
	for _, entry := range stanza.field("modules_flags").rest() {
		if byName[entry.head()] = slices.Concat(first, d.set(entry.rest(), flags)); strings.Contains(entry.head(), ".") {
			th.faults.Warnf(entry.Pos, "these flags are for no module, as dune compares only the last part of a name").Hintf("write %s", qualid.Last(entry.head()))
		}
	}
	for _, file := range th.Sources {
		if own, listed := byName[workspace.Stem(path.Base(file))]; listed {
			th.FileFlags[file] = own
		}
	}
	th.DocFlags = d.flags(stanza, "coqdoc_flags", "rocqdoc_flags")
	for _, part := range []string{"header", "footer"} {
		if found := d.inherited(stanza, "coqdoc_"+part, "rocqdoc_"+part); len(found) > 0 {
			last := found[len(found)-1]
			for _, name := range last.field.rest() {
				th.DocFlags = append(th.DocFlags, diag.Words(name.Pos, "--with-"+part, workspace.Rel(d.path, path.Join(last.in.path, last.in.text(name))))...)
			}
		}
	}
}

func (th *Theory) sourceOf(module string) string { return path.Join(th.Dir, qualid.Path(module)+".v") }

// subdirMode returns the include_subdirs that holds in a directory.
func (d *dir) subdirMode() *sexp {
	for _, in := range d.above() {
		if mode := in.stanzas.field("include_subdirs"); len(mode.rest()) == 1 {
			return mode.items[1]
		}
	}
	return &sexp{}
}

// members returns the sources that a theory in the directory can hold.
func (d *dir) members(below []string) []string {
	mode := d.subdirMode()
	if mode.Text == "unqualified" {
		d.notes.Warnf(mode.Pos, "dune refuses a theory under (include_subdirs unqualified), and Nyala takes no subdirectory").Hintf("write qualified")
	}
	return slices.DeleteFunc(slices.Clone(below), func(file string) bool {
		in := d.dir(path.Dir(file))
		if listed := in.stanzas.field("files"); listed != nil && !matches(listed.rest(), path.Base(file), true) {
			return true
		}
		for sub := in; sub != d; sub = sub.parent {
			if mode.Text != "qualified" || sub.status >= Ignored || sub == sub.project || sub.stanzas.field("include_subdirs") != nil || !qualid.IsIdent(path.Base(sub.path)) {
				return true
			}
		}
		return !qualid.IsIdent(workspace.Stem(path.Base(file)))
	})
}

// chosen applies the modules field. A module with no source stays one, and is blocked.
func (th *Theory) chosen(field *sexp) (files []string) {
	standard := make([]diag.Word, len(th.Sources))
	for i, file := range th.Sources {
		rel, _ := workspace.Below(th.Dir, workspace.Stem(file))
		standard[i].Text = strings.ReplaceAll(rel, "/", ".")
	}
	for _, w := range th.dir.set(field.rest(), standard) {
		if len(th.faults.All()) > diag.MaxFindings {
			th.faults.Errorf(w.Pos, "the theory has more than the limit of %d faults", diag.MaxFindings).Hintf("mend the others first")
			return th.Sources
		}
		file := th.sourceOf(w.Text)
		if _, found := slices.BinarySearch(th.Sources, file); !found {
			if th.dir.ws.Excluded(file) {
				continue
			}
			fault := th.faults.Errorf(w.Pos, "the module %s has no source %s", w.Text, file).Hintf("create it, or take it off the list")
			if !qualid.Valid(w.Text) {
				continue
			}
			fault.For(file)
		}
		files = append(files, file)
	}
	slices.Sort(files)
	return slices.Compact(files)
}

// vetNeighbours names what a directory with a theory asks of dune and does not get from us.
func (d *dir) vetNeighbours(theory *sexp) {
	if theory.value("mode") == "vos" {
		d.unsupported(theory.field("mode"), "whole objects are built; for the quick mode run nyala build --vos")
	}
}
