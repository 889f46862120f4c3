package dune

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/mod/semver"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
)

// A span is the minor versions of an extension, from the first that has a field to the first that lacks it again.
// The extension for Rocq goes on counting where that for Coq stopped.
type span struct{ from, until int }

var fieldSpans = map[string]span{
	"boot": {from: 2}, "theories": {from: 2}, "mode": {from: 3}, "modules_flags": {from: 9}, "stdlib": {6, 14}, "no_corelib": {from: 14},
	"extracted_modules": {until: 13}, "extracted_files": {from: 13},
}

// renamed holds the fields that only the extension for Coq has, each with the one that took its place.
var renamed = map[string]string{"public_name": "package", "libraries": "plugins"}

// duneFor gives the version of dune's language that each version of an extension needs.
var duneFor = map[int]string{
	1: "1.9", 2: "2.5", 3: "2.8", 4: "3.3", 5: "3.4", 6: "3.5", 7: "3.7", 8: "3.8", 9: "3.16", 10: "3.17", 11: "3.21", 12: "3.22", 13: "3.23", 14: "3.24",
}

// sealedFrom is the version from which the compiler sees only the installed libraries that a theory names.
const sealedFrom = 8

// vetVersion holds a stanza to the version of its extension that dune-project asks for.
func (th *Theory) vetVersion(stanza *sexp) {
	if th.dir.project == nil {
		return
	}
	extension, _, _ := strings.Cut(stanza.head(), ".")
	version := ""
	for _, s := range th.dir.project.settings.items {
		if args := s.rest(); s.head() == "using" && len(args) == 2 && args[0].Text == extension {
			version = args[1].Text
		}
	}
	minor, err := strconv.Atoi(strings.TrimPrefix(version, "0."))
	if err != nil {
		th.refuse(stanza.Pos, "(%s) unless dune-project turns the extension on", stanza.head()).Hintf("write (using %s 0.N) there", extension)
		return
	}
	if own := th.dir.project.settings.words("lang"); len(own) == 2 && duneFor[minor] != "" && semver.Compare("v"+own[1].Text, "v"+duneFor[minor]) < 0 {
		th.refuse(own[1].Pos, "(using %s %s) before version %s of its language", extension, version, duneFor[minor]).Hintf("raise this version")
	}
	if th.extraction && stanza.field("extracted_modules", "extracted_files") == nil {
		th.refuse(stanza.Pos, "an extraction that does not say what it writes").Hintf("add (extracted_files), or (extracted_modules) before version 0.13")
	}
	th.sealed = minor >= sealedFrom
	for _, field := range stanza.rest() {
		if newer := renamed[field.head()]; newer != "" && (extension == "rocq" || stanza.field(newer) != nil) {
			th.refuse(field.Pos, "(%s) here", field.head()).Hintf("write only (%s)", newer)
		} else if entries := field.rest(); field.head() == "modules_flags" && len(entries) > 1 && minor < 11 {
			th.refuse(entries[1].Pos, "a second entry with (using %s %s)", extension, version).Hintf("raise that version to 0.11")
		} else if s := fieldSpans[field.head()]; minor < s.from || s.until > 0 && minor >= s.until {
			th.refuse(field.Pos, "(%s) with (using %s %s)", field.head(), extension, version).Hintf("change the field, or that version")
		}
	}
}

// vetTargets finds the files that dune would have two ways to make.
func (th *Theory) vetTargets(stanza *sexp) {
	generates := stanza.field("generate_project_file")
	if generates != nil && stanza.field("modules_flags") != nil {
		th.refuse(generates.Pos, "(generate_project_file) beside (modules_flags)").Hintf("remove one")
	}
	for _, other := range th.dir.stanzas.items {
		if generates != nil && other != stanza && other.field("generate_project_file") != nil {
			th.refuse(generates.Pos, "two project files in one directory").Hintf("keep one (generate_project_file)")
		}
		for _, target := range other.field("targets", "target").rest() {
			if name := target.rest(); target.head() == "dir" && len(name) == 1 && (name[0].Text == th.Name+".html" || name[0].Text == th.Name+".tex") {
				th.refuse(target.Pos, "a rule for %s, where it puts the documentation of %s", name[0].Text, th.Name).Hintf("rename the target")
			}
		}
	}
}

// pathFlags take a path that starts at the compiler's working directory.
var pathFlags = strings.Fields("-I -include -Q -R -l -lv -load-vernac-source -load-vernac-source-verbose -output-directory -dump-glob")

// vetPaths warns of the paths in flags that mean another file to dune, which starts the compiler in the root.
func (th *Theory) vetPaths(flags []diag.Word) {
	for i := 1; i < len(flags) && th.Dir != "."; i++ {
		if slices.Contains(pathFlags, flags[i-1].Text) && !filepath.IsAbs(flags[i].Text) {
			th.faults.Warnf(flags[i].Pos, "Nyala takes %s from the theory's directory, and dune from its root", flags[i].Text).
				Hintf("name the library in (theories) or (plugins), or load the file from the source")
		}
	}
}

// vetRoot warns if dune would take flags from a dune-workspace above Nyala's root.
func (t *Tree) vetRoot(th *Theory) {
	for dir := t.ws.Root; dir != filepath.Dir(dir); {
		dir = filepath.Dir(dir)
		if file := filepath.Join(dir, "dune-workspace"); t.ws.Host.Stat(file).IsFile() {
			th.faults.Warnf(th.Pos, "%s lies above the workspace, so its profile and flags are not read", file).Causef("%s", lang.WidenRoot)
		}
	}
}
