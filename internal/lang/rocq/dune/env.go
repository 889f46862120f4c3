package dune

import (
	"cmp"
	"slices"

	"github.com/nyala/nyala/internal/diag"
)

// context returns the fields of the default context of dune-workspace, or nil.
func (d *dir) context() *sexp { return d.workspace.field("context").field("default") }

func (d *dir) profile() string {
	return cmp.Or(d.ws.Settings(d.path).Value("rocq_dune_profile"), d.ws.Host.Getenv("DUNE_PROFILE"),
		d.context().value("profile"), d.workspace.value("profile"), "dev")
}

// A setting is a field, with the directory that its paths start at.
type setting struct {
	in    *dir
	field *sexp
}

// inherited returns the fields with a name that bear on a stanza, outermost first: those of each env, and then its own.
func (d *dir) inherited(stanza *sexp, names ...string) (all []setting) {
	add := func(in *dir, env *sexp) {
		i := slices.IndexFunc(env.rest(), func(s *sexp) bool { return s.head() == "_" || s.head() == d.profile() })
		if i >= 0 {
			own := env.rest()[i].field("coq", "rocq")
			in.vet(env.rest()[i].rest(), envUses)
			in.vet(own.rest(), envRocqUses)
			all = append(all, setting{in, own.field(names...)})
		}
	}
	top := d
	for top.parent != nil && top.parent.workspace == d.workspace {
		top = top.parent
	}
	add(top, d.workspace.field("env"))
	add(top, d.context().field("env"))
	for _, in := range slices.Backward(d.above()) {
		add(in, in.stanzas.field("env"))
	}
	return slices.DeleteFunc(append(all, setting{d, stanza.field(names...)}), func(s setting) bool { return s.field == nil })
}

// An evaluated is a field of flags under a profile. One env serves any number of theories, and is read once.
type evaluated struct {
	field   *sexp
	profile string
}

// flags evaluates a list of flags, in which :standard stands for those of the env above.
func (d *dir) flags(stanza *sexp, names ...string) (flags []diag.Word) {
	for _, s := range d.inherited(stanza, names...) {
		key := evaluated{s.field, d.profile()}
		if _, known := d.flagLists[key]; !known {
			d.flagLists[key] = s.in.set(s.field.rest(), flags)
		}
		flags = d.flagLists[key]
	}
	return flags
}
