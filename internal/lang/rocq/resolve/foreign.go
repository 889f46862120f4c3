package resolve

import (
	"slices"

	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
)

// requireForeign looks for an import in the other repositories, whose modules the compiler sees as those of another project.
func (b *binder) requireForeign(m *Module, r *resolver, req *scan.Request, imp graph.Import) bool {
	if b.foreign == nil {
		b.foreign = newIndex()
		for _, f := range b.WS.Foreign(project.Language) {
			b.foreign.add(&candidate{name: f.Name, file: f.Label})
		}
	}
	from, name := r.spelling(req)
	found := answer(b.foreign.byName[qualid.Join(from, name)])
	if len(found) == 0 && from == "" && r.dialect.Renamed {
		from = "Stdlib"
	}
	if len(found) == 0 && from != "" {
		found = slices.DeleteFunc(slices.Clone(b.foreign.byLast[qualid.Last(name)]), func(c *candidate) bool { return !endsUnder(c.name, from, name) })
	}
	if len(found) == 0 {
		return false
	} else if len(found) > 1 {
		d := b.WS.Diags.Errorf(req.Pos, "%s is ambiguous", describe(req)).
			Hintf("write the full name, or choose with: # gazelle:resolve rocq %s %s", req.Written(), found[0].file)
		for _, c := range found {
			d.Notef("it matches %s (%s)", c.name, c.file)
		}
	}
	imp.Name, imp.Label = found[0].name, found[0].file
	m.Imports = append(m.Imports, imp)
	return true
}
