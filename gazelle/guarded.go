package gazelle

import (
	"path"
	"slices"
	"strings"

	"github.com/bazelbuild/bazel-gazelle/rule"
	"github.com/bazelbuild/buildtools/build"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/workspace"
)

// guards returns the attributes by which the user has made a rule stricter.
func (k *kind) guards(r *rule.Rule) []string {
	return slices.DeleteFunc(slices.Clone(k.Guarded), func(attr string) bool {
		return r.Attr(attr) == nil || slices.Contains([]string{"False", "[]"}, build.FormatString(r.Attr(attr)))
	})
}

// checkGuarded refuses to delete such a rule. Its project has often only moved, and would get a lenient one.
func (l *layout) checkGuarded(stale []*rule.Rule, dir string) {
	for _, r := range stale {
		id, _ := l.identify(r, dir)
		if guards := l.kinds[id.kind].guards(r); len(guards) > 0 {
			start, _ := r.Attr(guards[0]).Span()
			l.ws.Diags.Errorf(diag.Pos{File: workspace.Join(dir, l.ws.Dir(dir).BuildFile), Line: start.Line, Col: start.LineRune},
				"the project of %s is gone from here, and its %s would be lost", r.Name(), strings.Join(guards, " and ")).
				Hintf("move the rule to the BUILD file of the project's new directory, or delete it")
		}
	}
}

// mentionGuarded warns of a new rule below a stricter one of its kind, from which it may have taken modules.
func (l *layout) mentionGuarded(p *placed) {
	guards := l.kinds[p.Kind].Guarded
	for dir := p.pkg.dir; len(guards) > 0; dir = path.Dir(dir) {
		if pkg := l.packages[dir]; pkg != nil && pkg.existing.guarded[p.Kind] != "" {
			l.ws.Diags.Warnf(diag.Pos{File: pkg.existing.path}, "%s does not cover the modules of the new %s, which is lenient",
				pkg.existing.guarded[p.Kind], shortLabel(p.pkg.dir, p.name, "")).Hintf("give that its own %s", strings.Join(guards, " or "))
			return
		} else if dir == "." {
			return
		}
	}
}
