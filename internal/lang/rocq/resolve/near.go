package resolve

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
)

func offer(c *candidate) string {
	if c.module == nil {
		return fmt.Sprintf("did you mean %s, which is installed?", c.name)
	}
	return fmt.Sprintf("did you mean %s (%s)?", c.name, c.file)
}

// elsewhere finds the one module of the same name: it may have moved, or need its full name here.
func (b *binder) elsewhere(q miss) string {
	last, library := qualid.Last(q.name), qualid.First(q.full())
	same := slices.Clone(b.index.byLast[last])
	if q.installed != nil && !project.IsStandard(library) {
		same = append(same, q.installed.library(library)...)
	}
	same = slices.DeleteFunc(same, func(c *candidate) bool {
		moved := q.qualified() && qualid.Last(c.name) == last &&
			(qualid.First(c.name) == library || strings.HasSuffix("/"+c.file, "/"+qualid.Path(q.full())+".v"))
		return !moved && (q.from != "" || c.module == nil || !q.fits(c.name) || q.placeOf(c) == nil)
	})
	if len(same) == 1 {
		return offer(same[0])
	}
	if q.qualified() || q.installed == nil {
		return ""
	}
	switch libraries := q.installed.holders(last); len(libraries) {
	case 0:
		return ""
	case 1:
		return fmt.Sprintf("a bare name is not sought in the installed library %s, which has one: write From %[1]s Require", libraries[0])
	default:
		return "a bare name is not sought in the installed libraries that have one: write From with one of " + strings.Join(libraries, ", ")
	}
}

// pool yields the modules that a request could have meant: the workspace's, and those of the library that it names.
func (b *binder) pool(q miss) iter.Seq[*candidate] {
	return func(yield func(*candidate) bool) {
		lists := [][]*candidate{q.outside}
		for _, m := range b.Modules {
			lists = append(lists, b.index.byName[m.Name])
		}
		if q.installed != nil && q.qualified() {
			lists = append(lists, q.installed.library(qualid.First(q.full())))
		}
		for _, c := range slices.Concat(lists...) {
			if !yield(c) {
				return
			}
		}
	}
}

// misspelt returns the module that the request would find after one small change, or nil.
func (b *binder) misspelt(q miss) *candidate {
	last, library := qualid.Last(q.name), qualid.First(q.full())
	stem := strings.TrimSuffix(q.name, last)
	names := func(part func(string) string, fits func(*candidate) bool) iter.Seq[string] {
		return func(yield func(string) bool) {
			b.pool(q)(func(c *candidate) bool { return !fits(c) || yield(part(c.name)) })
		}
	}
	var found answer
	if near, ok := b.imports.Nearest(last, names(qualid.Last, func(c *candidate) bool {
		return miss{from: q.from, name: stem + qualid.Last(c.name)}.fits(c.name) && qualid.Last(c.name) != last
	})); ok {
		found = q.resolve(&scan.Request{From: q.from, Name: stem + near})
	}
	if near, ok := b.imports.Nearest(library, names(qualid.First, func(c *candidate) bool { return qualid.Last(c.name) == last })); ok && len(found) == 0 && q.qualified() {
		if q.from == "" {
			found = q.resolve(&scan.Request{Name: near + q.name[len(library):]})
		} else {
			found = q.resolve(&scan.Request{From: near + q.from[len(library):], Name: q.name})
		}
	}
	if len(found) == 0 {
		return nil
	}
	return found[0]
}
