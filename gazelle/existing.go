package gazelle

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/bazelbuild/bazel-gazelle/rule"

	"github.com/nyala/nyala/internal/workspace"
)

// A buildFile is what a package's BUILD file holds before the update.
type buildFile struct {
	path        string
	rules       map[identity][]string // the names of the rules of our kinds
	keyedByRule map[identity]struct{} // the identities whose key names a target
	removable   map[string]bool       // the rules that go when their source does
	taken       map[string]bool
	wanted      map[identity]bool
	matched     map[string]bool     // the rules that a target has been matched with
	guarded     map[string]string   // by kind, the name of a rule that has a guarded attribute
	dangling    map[string][]string // by kind, the rules whose key names a target that is not there
}

// reservedNames mean something else on Bazel's command line.
var reservedNames = []string{"all", "all-targets"}

func (l *layout) readBuildFile(dir string) *buildFile {
	b := &buildFile{
		rules: map[identity][]string{}, keyedByRule: map[identity]struct{}{},
		removable: map[string]bool{}, taken: map[string]bool{}, wanted: map[identity]bool{},
		matched: map[string]bool{}, dangling: map[string][]string{}, guarded: map[string]string{},
	}
	d := l.ws.Dir(dir)
	// A rule cannot have the name of a file. With that of a directory it is legal, but //a:b is then misread as //a/b.
	for _, name := range slices.Concat(d.Entries, d.Generated, reservedNames, namesOfOthers(d)) {
		b.taken[name] = true
	}
	if d.BuildFile == "" {
		return b
	}
	b.path = workspace.Join(dir, d.BuildFile)
	data, _ := l.ws.ReadPackageFile(b.path)
	syntax := l.ws.ParseBuildFile(b.path, data)
	if syntax == nil {
		return b
	}
	f := rule.ScanAST(dir, syntax)
	names, reserved := map[string]bool{}, maps.Clone(b.taken)
	for _, r := range f.Rules {
		b.taken[r.Name()], names[r.Name()] = true, true
	}
	for _, r := range f.Rules {
		id, ours := l.identify(r, dir)
		if !ours {
			continue
		}
		b.rules[id] = append(b.rules[id], r.Name())
		if len(l.kinds[id.kind].guards(r)) > 0 {
			b.guarded[id.kind] = r.Name()
		}
		b.removable[r.Name()] = l.removable(r, id, dir) && !reserved[r.Name()]
		if key := r.AttrString(l.kinds[id.kind].Key); strings.HasPrefix(key, ":") && !isFile(d, key[1:]) {
			if b.keyedByRule[id] = struct{}{}; !names[id.key] {
				b.dangling[id.kind] = append(b.dangling[id.kind], r.Name())
			}
		}
	}
	return b
}

func isFile(d *workspace.Dir, name string) bool {
	_, found := slices.BinarySearch(d.Files, name)
	return found
}

// identify returns the identity of a rule, if it is of one of our kinds or stands for one.
func (l *layout) identify(r *rule.Rule, dir string) (identity, bool) {
	k := l.underlyingKind(r.Kind(), l.ws.Settings(dir))
	if k == nil || r.Name() == "" {
		return identity{}, false
	}
	if k.Key == "" {
		return identity{k.Name, path.Dir(r.Name())}, true
	}
	key := r.AttrString(k.Key)
	return identity{k.Name, strings.TrimPrefix(tidyLabel(key, dir), ":")}, key != ""
}

// underlyingKind follows map_kind and alias_kind back from a macro's name to our rule.
func (l *layout) underlyingKind(name string, s *workspace.Settings) *kind {
	maps, aliases := s.List("map_kind"), s.List("alias_kind")
	for range len(maps) + len(aliases) + 1 {
		if k := l.kinds[name]; k != nil {
			return k
		}
		wrapped := name
		for _, d := range maps {
			if words := strings.Fields(d.Value); len(words) == 3 && words[1] == name {
				wrapped = words[0]
			}
		}
		for _, d := range aliases {
			if words := strings.Fields(d.Value); len(words) == 2 && words[0] == name {
				wrapped = words[1]
			}
		}
		name = wrapped
	}
	return nil
}

// removable reports whether a rule that matches no target may be deleted.
func (l *layout) removable(r *rule.Rule, id identity, dir string) bool {
	k := l.kinds[id.kind]
	if r.ShouldKeep() || slices.ContainsFunc(k.Attrs, func(attr string) bool { return (k.Key == "" || k.Key == attr) && attrKept(r, attr) }) {
		return false
	}
	if k.language != "" && !l.ws.Settings(dir).Enabled(k.language) {
		return false
	}
	// A source that is given by the label of another package is the user's own doing.
	return k.Key != "src" || !strings.Contains(id.key, "//")
}

// stale returns a file's rules whose source is gone, in their order.
func (l *layout) stale(f *rule.File, dir string) []*rule.Rule {
	if f == nil {
		return nil
	}
	names := map[string]bool{}
	for _, r := range f.Rules {
		names[r.Name()] = true
	}
	var stale []*rule.Rule
	pkg := l.packages[dir]
	for _, r := range f.Rules {
		id, ours := l.identify(r, dir)
		if !ours || pkg != nil && (pkg.existing.wanted[id] && !l.kinds[id.kind].Counted || pkg.existing.matched[r.Name()]) || !l.removable(r, id, dir) {
			continue
		}
		// So is a source that another rule makes under a name of its own.
		if l.kinds[id.kind].Key != "src" || !names[id.key] {
			stale = append(stale, r)
		}
	}
	return stale
}

// remove deletes rules. It returns an empty rule for each, so that Gazelle tidies the loads.
func (l *layout) remove(stale []*rule.Rule, dir string) (empty []*rule.Rule) {
	for _, r := range stale {
		id, _ := l.identify(r, dir)
		empty = append(empty, rule.NewRule(id.kind, r.Name()))
		// Gazelle's merge would spare a rule behind two map_kind, and complain of a dict or a glob.
		for _, attr := range l.kinds[id.kind].Attrs {
			r.DelAttr(attr)
		}
		r.Delete()
	}
	return empty
}
