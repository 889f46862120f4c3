package dune

import (
	"path"
	"strings"

	"github.com/nyala/nyala/internal/diag"
)

// An Executable is a program beside an extraction stanza.
type Executable struct {
	Name           string
	Pos            diag.Pos
	Sources, Flags []string
}

// Executables returns the programs that dune would build from what an extraction stanza writes, and warns of those that need more of dune.
func (th *Theory) Executables() (all []Executable) {
	if !th.extraction {
		return nil
	}
	d := th.dir
	for _, stanza := range d.stanzas.items {
		if !strings.HasPrefix(stanza.head(), "executable") || d.ruledOut(stanza) {
			continue
		}
		if field := stanza.field("preprocess", "foreign_stubs", "foreign_archives", "extra_objects", "ctypes"); field != nil {
			th.faults.Warnf(field.Pos, "this program is not built, as it has (%s)", field.head()).Hintf("build it with dune")
			continue
		}
		var flags []string
		for _, library := range stanza.words("libraries") {
			flags = append(flags, "-package", library.Text)
		}
		for _, field := range []string{"flags", "ocamlopt_flags", "link_flags"} {
			flags = append(flags, diag.Texts(d.set(stanza.field(field).rest(), nil))...)
		}
		var sources []string
		for _, file := range d.glob(path.Join(d.path, "*.{ml,mli}"), false) {
			if d.ws.Recipe(file) == nil {
				d.offer(func(target string) bool { return target == file })
			}
			sources = append(sources, file)
		}
		for _, name := range stanza.words("name", "names") {
			all = append(all, Executable{name.Text, stanza.Pos, sources, flags})
		}
	}
	return all
}
