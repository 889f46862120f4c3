package gazelle

import (
	"cmp"
	"path"
	"strconv"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/target"
	"github.com/nyala/nyala/internal/workspace"
)

// An identity tells which target a rule is, whatever its name.
type identity struct {
	kind, key string
}

// identity returns a target's identity as a rule of its package would state it.
func (l *layout) identity(p *placed) identity {
	switch key := p.Attrs[l.kinds[p.Kind].Key].(type) {
	case target.Ref:
		return identity{p.Kind, strings.TrimPrefix(l.label(key, p.pkg.dir), ":")}
	case string:
		return identity{p.Kind, key}
	}
	// A package can hold such targets for several directories, and their names start with those.
	return identity{p.Kind, nameable(p.subdirectory())}
}

// subdirectory returns the path from a target's package to its directory.
func (p *placed) subdirectory() string {
	rel, _ := workspace.Below(p.pkg.dir, p.Dir)
	return rel
}

func nameable(text string) string {
	return strings.Map(func(r rune) rune {
		if r == ':' || r == '\\' || r <= ' ' {
			return '_'
		}
		return r
	}, text)
}

// name names some of a package's targets. An existing rule keeps its name, and a new one gets a free name.
func (l *layout) name(pkg *bazelPackage, keyedByTarget bool) {
	file := pkg.existing
	var targets, unmatched []*placed
	for _, p := range pkg.targets {
		if _, byTarget := p.Attrs[l.kinds[p.Kind].Key].(*target.Target); byTarget == keyedByTarget {
			targets, file.wanted[l.identity(p)] = append(targets, p), true
		}
	}
	// Targets can share an identity, as two projects in one directory do. Each rule goes to one, and first to that whose name it has.
	for _, byName := range []bool{true, false} {
		for _, p := range targets {
			for _, name := range file.rules[l.identity(p)] {
				if p.name == "" && !file.matched[name] && (!byName || name == p.wantedName()) {
					p.name, file.matched[name] = name, true
				}
			}
		}
	}
	for _, p := range targets {
		// When the user has renamed the target that a rule is keyed by, that rule and what was added to it live on.
		if orphans := file.dangling[p.Kind]; p.name == "" && keyedByTarget && len(orphans) > 0 {
			p.name, file.dangling[p.Kind] = orphans[0], orphans[1:]
		}
		if p.name == "" {
			unmatched = append(unmatched, p)
		}
		file.taken[p.name], file.matched[p.name] = true, true
	}
	// The name of a rule that is about to go is free: a second run would otherwise differ from a fresh one.
	for id, names := range file.rules {
		if _, byTarget := file.keyedByRule[id]; byTarget == keyedByTarget && !file.wanted[id] {
			for _, name := range names {
				if file.removable[name] && !file.matched[name] {
					delete(file.taken, name)
				}
			}
		}
	}
	for _, p := range unmatched {
		if l.ignored(pkg.dir) {
			l.ws.Diags.Warnf(diag.Pos{File: file.path}, "this file is ignored by Gazelle, and has no %s called %s", p.Kind, p.Name).
				Hintf("write it by hand, or exclude its source")
		}
		p.name = l.freeName(p, file.taken)
		file.taken[p.name] = true
	}
}

func (p *placed) wantedName() string { return nameable(path.Join(p.subdirectory(), p.Name)) }

// freeName returns the name that a target would like, or else that name with its language, and then a number.
func (l *layout) freeName(p *placed, taken map[string]bool) string {
	base := p.wantedName()
	name := base
	for n := 1; taken[name]; n++ {
		if name = base + "_" + cmp.Or(l.kinds[p.Kind].language, "file"); n > 1 {
			name += strconv.Itoa(n)
		}
	}
	return name
}
