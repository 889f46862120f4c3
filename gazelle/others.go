package gazelle

import (
	"path"
	"slices"
	"strings"

	"github.com/bazelbuild/bazel-gazelle/rule"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/workspace"
)

// otherSuffixes lists, for the sources of other extensions, what they add to a directory's name to name its targets.
var otherSuffixes = map[string][]string{
	".go":    {"", "_lib", "_test"},
	".proto": {"", "_proto", "_go_proto"},
	".py":    {"", "_bin", "_test"},
}

// namesOfOthers returns the names that other extensions will want in a directory. They are foreseen from its files,
// not read from this run: a name must be the same in a partial run, and in one without those extensions.
func namesOfOthers(d *workspace.Dir) []string {
	base := path.Base(d.Path)
	if prefix, ok := d.Settings.Get("prefix"); ok && prefix.Dir == d.Path {
		base = path.Base(prefix.Value)
	}
	var names []string
	for _, file := range d.Files {
		for _, suffix := range otherSuffixes[path.Ext(file)] {
			names = append(names, base+suffix)
		}
		if stem, ok := strings.CutSuffix(file, ".py"); ok {
			names = append(names, stem)
		}
	}
	return names
}

// checkOthers reports a name that another extension wants all the same. Gazelle would silently drop one of the rules.
func (l *layout) checkOthers(pkg *bazelPackage, others []*rule.Rule) {
	if pkg == nil {
		return
	}
	for _, other := range others {
		if i := slices.IndexFunc(pkg.targets, func(p *placed) bool { return p.name == other.Name() }); i >= 0 {
			pos := diag.Pos{File: workspace.Join(pkg.dir, "BUILD.bazel")}
			remedy := "write the other by hand, as %s(name = %q), and ours will avoid its name"
			if pkg.existing.path != "" {
				pos.File = pkg.existing.path
			}
			if slices.Contains(pkg.existing.rules[l.identity(pkg.targets[i])], other.Name()) {
				remedy = "rename ours, which keeps any name, to make room for %s(name = %q)"
			}
			l.ws.Diags.Errorf(pos, "a %s and a %s would both be called %s", pkg.targets[i].Kind, other.Kind(), other.Name()).
				Hintf(remedy, other.Kind(), other.Name())
		}
	}
}
