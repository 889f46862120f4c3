package resolve

import (
	"slices"

	"github.com/nyala/nyala/internal/lang/rocq/dune"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
)

// theory returns the dune theory that a candidate belongs to, or nil.
func (c *candidate) theory() *dune.Theory {
	if c.module == nil || c.module.Project == nil {
		return nil
	}
	return c.module.Project.Theory
}

// How far another project is from a dune theory.
const (
	declared  = iota
	sameScope // in its own dune project
	public
	hidden // private to another dune project
)

func (r *resolver) distance(m match) int {
	switch own, th := r.project.Theory, m.theory(); {
	case own == nil || th == nil:
		return public
	case own.Declares(th):
		return declared
	case th.Scope == own.Scope:
		return sameScope
	case th.Public:
		return public
	}
	return hidden
}

// inScope keeps the nearest of the matches in other projects, as dune does, and returns their distance.
func (r *resolver) inScope(matches []match) ([]match, int) {
	nearest := hidden
	for _, m := range matches {
		nearest = min(nearest, r.distance(m))
	}
	return slices.DeleteFunc(matches, func(m match) bool { return r.distance(m) > nearest }), nearest
}

// vetTheories warns of what dune refuses in the theories that are built, and of the names in them that it does not find.
func (b *binder) vetTheories() {
	for _, p := range b.Projects {
		if p.Theory == nil || p.Theory.OnDemand(p.Dir) && len(b.Members[p]) == 0 {
			continue
		}
		for _, d := range p.Theory.Refusals.All() {
			b.WS.Diags.Add(d)
		}
		for _, use := range p.Theory.Foreign {
			if b.Installed == nil || slices.ContainsFunc(b.Installed.library(qualid.First(use.Text)), func(c *candidate) bool { return qualid.HasPrefix(c.name, use.Text) }) {
				continue
			}
			if use.Hidden != nil {
				b.WS.Diags.Warnf(use.Pos, "dune refuses the theory %s, which is private to another dune project", use.Text).Hintf("add (package) at %s", use.Hidden.Pos)
			} else if !slices.ContainsFunc(b.Modules, func(m *Module) bool { return m.Project.Theory == nil && qualid.HasPrefix(m.Name, use.Text) }) {
				b.WS.Diags.Warnf(use.Pos, "the theory %s is neither in the workspace nor installed", use.Text).Causef("dune needs %s: install it, or take it off the list", use.Text)
			}
		}
	}
}

// vetUse warns if a dune theory requires a module of one that it does not name.
func (b *binder) vetUse(r *resolver, req *scan.Request, c *candidate) {
	own, missing := r.project.Theory, ""
	switch th := c.theory(); {
	case own == nil:
	case th != nil && !own.Declares(th) && !slices.ContainsFunc(own.Foreign, func(f dune.Foreign) bool { return f.Hidden == th }):
		missing = th.Name
	case c.module == nil && c.library != everyLibrary && c.library != r.dialect.CoreName() && !own.DeclaresInstalled(c.name):
		missing = c.library
	}
	if missing == "" {
		return
	}
	d := b.WS.Diags.Warnf(req.Pos, "dune refuses %s, as %s does not name its theory", c.name, own.Name)
	if th := c.theory(); th != nil && th.Declares(own) {
		d.Causef("%s stands on %s, so to name it would close a cycle: move what needs it into %[1]s", missing, own.Name)
	} else {
		d.Causef("add %s to (theories) at %s", missing, own.Pos)
	}
}
