package gazelle

import (
	"slices"

	"github.com/bazelbuild/bazel-gazelle/merger"
	"github.com/bazelbuild/bazel-gazelle/rule"
	"github.com/bazelbuild/buildtools/build"
)

// A replacing value takes the place of the old one, less the items that are marked to be kept.
// Gazelle's own merge treats a list as a set, which would reorder flags and drop a repeated one.
type replacing struct {
	value any
}

func (r replacing) BzlExpr() build.Expr { return rule.ExprFromValue(r.value) }

func (r replacing) Merge(old build.Expr) build.Expr {
	merged := r.BzlExpr()
	list, isList := merged.(*build.ListExpr)
	oldList, wasList := old.(*build.ListExpr)
	if !isList || !wasList {
		return merged
	}
	var plain []string
	var kept []build.Expr
	for _, item := range oldList.List {
		if text, ok := item.(*build.StringExpr); rule.ShouldKeep(item) {
			kept = append(kept, item)
		} else if ok {
			plain = append(plain, text.Value)
		}
	}
	// The user's comments and line breaks stay for as long as the items do.
	if want := build.Strings(list); slices.Equal(plain, want) || slices.Equal(build.Strings(oldList), want) {
		return old
	}
	list.List = append(list.List, kept...)
	return list
}

// insertInOrder has each new rule go before the next one that the file has already, or else after the last.
// So branches that add sources far apart merge, and the file is as a first run would write it.
func insertInOrder(generated []*rule.Rule, existing map[string]*rule.Rule, stale []*rule.Rule) {
	// The stale rules are gone by the time that the new ones come.
	place := func(r *rule.Rule) (int, bool) {
		old := existing[r.Name()]
		if old == nil {
			return 0, false
		}
		before, isStale := slices.BinarySearchFunc(stale, old.Index(), func(s *rule.Rule, index int) int { return s.Index() - index })
		return old.Index() - before, !isStale
	}
	next := -1
	for _, r := range generated {
		if index, stays := place(r); stays {
			next = index + 1
		}
	}
	for _, r := range slices.Backward(generated) {
		if index, stays := place(r); stays {
			next = index
		} else if next >= 0 {
			r.SetPrivateAttr(merger.UnstableInsertIndexKey, next)
		}
	}
}

// dropDicts removes the dicts that are no longer generated. Gazelle's own merge can only complain of them.
func dropDicts(old, generated *rule.Rule, attrs []string) {
	for _, key := range attrs {
		if dict, ok := old.Attr(key).(*build.DictExpr); ok && generated.Attr(key) == nil &&
			!old.ShouldKeep() && !attrKept(old, key) && !rule.ShouldKeep(dict) {
			old.DelAttr(key)
		}
	}
}

// attrKept reports whether an attribute is marked to be kept.
func attrKept(r *rule.Rule, key string) bool {
	comments := r.AttrComments(key)
	return comments != nil && rule.ShouldKeep(&build.Ident{Comments: *comments})
}
