package makevars

import (
	"cmp"
	"path"
	"slices"
	"strings"
)

// targeted holds the assignments that are for some targets only.
type targeted struct {
	files    map[string]scope
	patterns []pattern
}

// A pattern's assignment is done when a target is found to match it.
type pattern struct {
	prefix, suffix string
	assignment     *Assignment
	// frozen is the value of a := as it was when the line was read.
	frozen variable
}

// within returns the variables with a scope of their own in front.
func (v *Vars) within(s scope) *Vars {
	inner := *v
	inner.own, inner.outer = s, v
	return &inner
}

// assignFor notes an assignment for one target or pattern.
func (v *Vars) assignFor(target string, a *Assignment) {
	if prefix, suffix, isPattern := strings.Cut(strings.TrimPrefix(target, "./"), "%"); isPattern {
		v.targeted.patterns = append(v.targeted.patterns, pattern{prefix, suffix, a, v.evaluate(a)})
		return
	}
	target = path.Clean(target)
	if v.targeted.files[target] == nil {
		v.targeted.files[target] = scope{}
	}
	v.within(v.targeted.files[target]).Do(a)
}

// For returns the variables with which a target is made: its own, then those of the patterns, the longer first, and then v.
// It returns v itself if the target has no others.
func (v *Vars) For(target string) *Vars {
	var matching []pattern
	for _, p := range v.targeted.patterns {
		if len(target) > len(p.prefix)+len(p.suffix) && strings.HasPrefix(target, p.prefix) && strings.HasSuffix(target, p.suffix) {
			matching = append(matching, p)
		}
	}
	slices.SortStableFunc(matching, func(a, b pattern) int { return cmp.Compare(len(a.prefix)+len(a.suffix), len(b.prefix)+len(b.suffix)) })
	inner := v
	if len(matching) > 0 {
		inner = v.within(scope{})
	}
	for _, p := range matching {
		inner.store(p.assignment, p.frozen)
	}
	if own := v.targeted.files[target]; own != nil {
		inner = inner.within(own)
	}
	return inner
}
