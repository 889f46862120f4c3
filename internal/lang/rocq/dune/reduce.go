package dune

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nyala/nyala/internal/diag"
)

// dropped tells the stanzas that building a package's libraries does not need.
func dropped(s *sexp) bool {
	return slices.Contains(strings.Fields("rocq.theory rocq.extraction alias cinaps cram documentation install mdx test tests toplevel"), modern(s.head()))
}

// A Reduction rewrites a dune file so that dune builds only OCaml, and needs no extension for Rocq:
// each version of dune refuses the extensions of the others.
type Reduction struct {
	Version      string   // the compiler's
	Preprocessor []string // the command that turns an .mlg into an .ml
	// Bare says that the directory's OCaml sources are not there, as it only lies on the way to others.
	Bare bool
}

// Apply rewrites a dune file, a file that one includes, or a dune-project. What is kept stays on its line.
func (r Reduction) Apply(file string, data []byte) ([]byte, *diag.Diagnostic) {
	parsed, fault := parseSexps(file, data)
	if fault != nil {
		return nil, fault
	}
	var out []byte
	at := 0
	replace := func(s *sexp, text string) {
		start := cap(data) - cap(s.written) // both end where the buffer does
		out = append(append(out, data[at:start]...), text...)
		out, at = append(out, bytes.Repeat([]byte("\n"), bytes.Count(s.written, []byte("\n")))...), start+len(s.written)
	}
	r.stanzas(parsed.items, replace)
	parts := append(strings.FieldsFunc(r.Version, func(r rune) bool { return r == '.' || r == '+' || r == '~' }), "", "")
	var pairs []string
	for _, name := range []string{"%{coq:version", "%{rocq:version"} {
		pairs = append(pairs, name+"}", r.Version, name+".major}", parts[0], name+".minor}", parts[1])
	}
	return []byte(strings.NewReplacer(pairs...).Replace(string(append(out, data[at:]...)))), nil
}

func (r Reduction) stanzas(all []*sexp, replace func(*sexp, string)) {
	subdirs := slices.ContainsFunc(all, func(s *sexp) bool { return s.head() == "include_subdirs" })
	bare := r.Bare && (!subdirs || !hasCode(all))
	for _, s := range all {
		switch head := modern(s.head()); {
		case head == "using" && len(s.items) > 1 && modern(s.items[1].Text) == "rocq", dropped(s), head == "include_subdirs" && !hasCode(all):
			replace(s, "")
		case bare && slices.Contains(strings.Fields("library executable executables rocq.pp ocamllex ocamlyacc menhir"), head):
			replace(s, "")
		case head == "rocq.pp":
			replace(s, r.rules(s))
		case head == "subdir":
			Reduction{Version: r.Version, Preprocessor: r.Preprocessor}.stanzas(s.rest(), replace)
		case head == "env":
			for _, profile := range s.rest() {
				for _, field := range profile.rest() {
					if modern(field.head()) == "rocq" {
						replace(field, "")
					}
				}
			}
		}
	}
}

// rules returns what stands in for a stanza that preprocesses .mlg files.
func (r Reduction) rules(stanza *sexp) (text string) {
	var command []string
	for _, word := range r.Preprocessor {
		command = append(command, strings.ReplaceAll(strconv.Quote(word), "%", `\%`))
	}
	for _, module := range stanza.words("modules") {
		// From the root, the line directives that it writes name the source as dune's own messages do.
		text += fmt.Sprintf("(rule (targets %q) (deps (:source %q)) (action (chdir %%{workspace_root} (run %s %%{source}))))",
			module.Text+".ml", module.Text+".mlg", strings.Join(command, " "))
	}
	return text
}
