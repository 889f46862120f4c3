package gazelle

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/bazelbuild/bazel-gazelle/language"
	"github.com/bazelbuild/bazel-gazelle/rule"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/target"
)

// GenerateRules returns whole rules, deps included, so there is nothing left to resolve.
func (e *extension) GenerateRules(args language.GenerateArgs) language.GenerateResult {
	e.load(args.Config.RepoRoot)
	dir := cmp.Or(args.Rel, ".")
	pkg := e.layout.packages[dir]
	if e.loaded.Dir(dir) == nil {
		return language.GenerateResult{}
	}
	stale := e.layout.stale(args.File, dir)
	if !e.sound(dir, e.loaded.Diags.During(func() {
		e.layout.checkOthers(pkg, args.OtherGen)
		e.layout.checkGuarded(stale, dir)
	})) {
		return language.GenerateResult{}
	}
	result := language.GenerateResult{Empty: e.layout.remove(stale, dir)}
	if pkg == nil {
		return result
	}
	existing := map[string]*rule.Rule{}
	if args.File != nil {
		for _, r := range args.File.Rules {
			existing[r.Name()] = r
		}
	}
	hasDefault := args.File != nil && args.File.HasDefaultVisibility() ||
		slices.ContainsFunc(args.OtherGen, func(r *rule.Rule) bool { return r.Kind() == "package" })
	for _, p := range pkg.targets {
		r := e.layout.rule(p)
		if old := existing[p.name]; old != nil && pkg.existing.matched[p.name] {
			dropDicts(old, r, e.kinds[p.Kind].Attrs)
		} else {
			for key, value := range p.Initial {
				r.SetAttr(key, value)
			}
			e.layout.mentionGuarded(p)
		}
		if visibility := e.layout.visibility(p); visibility != nil {
			r.SetAttr("visibility", visibility)
			// Gazelle never merges visibility, but a directive must reach the targets that exist.
			if old := existing[p.name]; old != nil && !old.ShouldKeep() && !attrKept(old, "visibility") {
				old.SetAttr("visibility", visibility)
			}
		} else if !hasDefault {
			r.SetAttr("visibility", []string{"//visibility:public"})
		}
		result.Gen, result.Imports = append(result.Gen, r), append(result.Imports, nil)
	}
	insertInOrder(result.Gen, existing, stale)
	return result
}

func (l *layout) visibility(p *placed) []string {
	var labels []string
	for _, d := range l.ws.Settings(p.Dir).List(l.kinds[p.Kind].language + "_visibility") {
		for _, label := range strings.Fields(d.Value) {
			if strings.HasPrefix(label, ":") {
				label = shortLabel(d.Dir, label[1:], "")
			}
			labels = append(labels, label)
		}
	}
	return lang.Set(labels)
}

func (l *layout) rule(p *placed) *rule.Rule {
	r := rule.NewRule(p.Kind, p.name)
	if rel := p.subdirectory(); rel != "." && slices.Contains(l.kinds[p.Kind].Attrs, subdirectoryAttr) {
		r.SetAttr(subdirectoryAttr, rel)
	}
	if src, ok := p.Attrs["src"].(target.File); ok && slices.Contains(l.kinds[p.Kind].Attrs, heavyAttr) &&
		l.ws.Settings(p.Dir).Matches(l.kinds[p.Kind].language+"_heavy", string(src)) {
		r.SetAttr(heavyAttr, true)
	}
	for _, key := range slices.Sorted(maps.Keys(p.Attrs)) {
		if value := l.attrValue(p.Attrs[key], p.pkg.dir); value != nil {
			r.SetAttr(key, value)
		}
	}
	return r
}

// attrValue returns nil for a value that is not written.
func (l *layout) attrValue(value any, dir string) any {
	switch value := value.(type) {
	case *target.Target:
		if value != nil {
			return l.label(value, dir)
		}
	case target.Ref:
		if value != target.File("") && value != target.Label("") {
			return l.label(value, dir)
		}
	case []target.Ref:
		labels := make([]string, len(value))
		for i, ref := range value {
			labels[i] = l.label(ref, dir)
		}
		if slices.Sort(labels); len(labels) > 0 {
			return rule.SortedStrings(slices.Compact(labels))
		}
	case map[string]target.Ref:
		labels := make(map[string]string, len(value))
		for key, ref := range value {
			labels[key] = l.label(ref, dir)
		}
		return l.attrValue(labels, dir)
	case []string:
		if len(value) > 0 {
			return replacing{value}
		}
	case map[string]string:
		if len(value) > 0 {
			return replacing{value}
		}
	case string, bool, int:
		if value != "" && value != false && value != 0 {
			return value
		}
	}
	return nil
}
