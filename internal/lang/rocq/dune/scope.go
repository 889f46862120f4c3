package dune

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
)

// A scoped name is a theory's within a dune project. The public theories have a scope of their own.
type scoped struct{ scope, name string }

const publicScope = "/"

// refuse warns of what Nyala can build and dune does not.
func (th *Theory) refuse(pos diag.Pos, format string, args ...any) *diag.Diagnostic {
	return th.Refusals.Warnf(pos, "dune refuses "+format, args...)
}

// link finds the theories that each one names: in its own dune project, then among the public ones.
func link(all []*Theory) {
	byName, boots, private := map[scoped]*Theory{}, map[string]*Theory{}, map[string]*Theory{}
	for _, th := range all {
		if th.Name == "" || th.extraction {
			continue
		}
		scopes := []string{th.Scope, publicScope}
		if !th.Public {
			scopes, private[th.Name] = scopes[:1], th
		}
		for _, scope := range scopes {
			if other := byName[scoped{scope, th.Name}]; other != nil {
				th.refuse(th.Pos, "a second theory called %s", th.Name).Notef("the first is at %s", other.Pos).Hintf("rename one")
				continue
			}
			byName[scoped{scope, th.Name}] = th
			if other := boots[scope]; th.boot && other != nil {
				th.refuse(th.Pos, "a second (boot) theory").Notef("the first is at %s", other.Pos).Hintf("remove one")
			} else if th.boot {
				boots[scope] = th
			}
		}
	}
	for _, th := range all {
		if boot := cmp.Or(boots[th.Scope], boots[publicScope]); boot != nil && !th.boot && !th.noPrelude {
			th.deps = append(th.deps, boot)
		}
		for _, use := range th.uses {
			used := cmp.Or(byName[scoped{th.Scope, use.Text}], byName[scoped{publicScope, use.Text}])
			switch {
			case used == nil:
				th.Foreign = append(th.Foreign, Foreign{use, private[use.Text]})
				continue
			case th.boot:
				th.refuse(use.Pos, "a (boot) theory that names another").Hintf("remove (theories)")
			case th.Public && !used.Public:
				th.refuse(use.Pos, "the private theory %s in one that has a package", use.Text).Hintf("add (package) at %s", used.Pos)
			}
			th.deps = append(th.deps, used)
		}
	}
	for _, cycle := range graph.Components(all, func(th *Theory) []*Theory { return th.deps }) {
		if len(cycle) > 1 || slices.Contains(cycle[0].deps, cycle[0]) {
			slices.SortFunc(cycle, func(a, b *Theory) int { return cmp.Compare(a.Name, b.Name) })
			var names []string
			for _, th := range cycle {
				names = append(names, th.Name)
			}
			cycle[0].refuse(cycle[0].Pos, "the cycle in the (theories) of %s", strings.Join(names, ", ")).Hintf("take a name off one list")
		}
	}
}

// A Foreign is a name in (theories) that dune looks for among the installed libraries.
type Foreign struct {
	diag.Word
	// Hidden is a private theory of that name in another dune project, or nil.
	Hidden *Theory
}

// reach gathers the theories that dune binds for this one.
func (th *Theory) reach() {
	if th.reached != nil {
		return
	}
	th.reached = map[*Theory]bool{}
	for _, used := range graph.Closure([]*Theory{th}, func(th *Theory) []*Theory { return th.deps }) {
		th.reached[used], th.reachedForeign = true, append(th.reachedForeign, used.Foreign...)
	}
}

// Boot returns the other theory of the workspace that takes the place of the compiler's own library for this one, or nil.
func (th *Theory) Boot() *Theory {
	if i := slices.IndexFunc(th.deps, func(used *Theory) bool { return used.boot }); i >= 0 && !th.boot {
		return th.deps[i]
	}
	return nil
}

// Declares reports whether dune lets the theory require a module of another. It binds whole directories,
// so a theory that lies below a declared one, under the name that fits its place, comes with it.
func (th *Theory) Declares(other *Theory) bool {
	if th.reach(); th.reached[other] {
		return true
	}
	for used := range th.reached {
		if qualid.HasPrefix(other.Name, used.Name) && strings.HasPrefix(other.Dir+"/", strings.TrimPrefix(used.Dir+"/", "./")) {
			return true
		}
	}
	return false
}

// DeclaresInstalled reports whether dune lets the theory require an installed module that does not come with the compiler.
func (th *Theory) DeclaresInstalled(module string) bool {
	th.reach()
	return !th.sealed || slices.ContainsFunc(th.reachedForeign, func(f Foreign) bool { return qualid.HasPrefix(module, f.Text) })
}
