package project

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/makevars"
	"github.com/nyala/nyala/internal/shell"
	"github.com/nyala/nyala/internal/workspace"
)

// offerRules gives the workspace a recipe for each source that a rule of a project's local makefiles makes.
func (s *reader) offerRules(p *Project) {
	if len(p.rules) == 0 {
		return
	}
	names := diag.Texts(slices.Concat(p.parsed.sources, p.parsed.plugins))
	for _, r := range p.rules {
		names = append(names, slices.DeleteFunc(slices.Clone(r.Targets), func(t string) bool { return p.listed || path.Ext(t) != ".v" || strings.ContainsAny(t, "%$") })...)
	}
	for _, name := range lang.Set(names) {
		x := &ruleWalk{reader: s, p: p, seen: map[string]bool{}}
		if name = path.Clean(name); x.maker(name) != nil && s.ws.Dir(path.Join(p.Dir, name)) == nil {
			s.ws.AddRecipe(x.recipe(name))
		}
	}
}

// A ruleWalk gathers what make needs for one target.
type ruleWalk struct {
	*reader
	p             *Project
	inputs, words []string
	seen          map[string]bool
}

// prerequisites returns those that a rule gives a target, and whether it is a rule for that target.
func prerequisites(r *makevars.Rule, target string) (names []string, applies bool) {
	for _, t := range r.Targets {
		before, after, isPattern := strings.Cut(path.Clean(t), "%")
		stem, starts := strings.CutPrefix(target, before)
		stem, ends := strings.CutSuffix(stem, after)
		if r.Assignment != nil || !starts || !ends || isPattern == (stem == "") {
			continue
		}
		for _, name := range r.Prerequisites {
			if name != "|" {
				names = append(names, path.Clean(strings.Replace(name, "%", stem, 1)))
			}
		}
		return names, true
	}
	return nil, false
}

// maker returns the rule whose recipe makes a target, or nil. As in make, a pattern applies only if its prerequisites are there.
func (x *ruleWalk) maker(target string) (found *makevars.Rule) {
	for _, r := range x.p.rules {
		names, applies := prerequisites(r, target)
		switch {
		case !applies || !r.HasRecipe:
		case !strings.Contains(strings.Join(r.Targets, ""), "%"):
			return r
		case found == nil && len(names) > 0 && !slices.ContainsFunc(names, func(name string) bool { return !x.ws.Exists(path.Join(x.p.Dir, name)) }):
			found = r
		}
	}
	return found
}

func (x *ruleWalk) need(target string) {
	if x.seen[target] {
		return
	}
	x.seen[target] = true
	maker, file := x.maker(target), path.Join(x.p.Dir, target)
	if maker == nil && workspace.Inside(file) && (x.ws.Walked(file) || path.Ext(file) == ".vo") {
		x.inputs = append(x.inputs, file)
	}
	for _, r := range x.p.rules {
		if names, applies := prerequisites(r, target); applies && (r == maker || !r.HasRecipe) {
			for _, name := range names {
				x.need(name)
			}
		}
	}
	if maker == nil {
		return
	}
	// make lets a recipe read what its rule does not name.
	for _, word := range shell.Names(strings.Join(maker.Recipe, "\n")) {
		if x.words = append(x.words, word); path.Ext(word) != ".vo" && x.maker(path.Clean(word)) == nil {
			x.need(path.Clean(word))
		}
	}
}

// recipe asks the Makefile that coq_makefile writes for one target. Its project file lists no sources, or make would want them all.
func (x *ruleWalk) recipe(target string) *workspace.Recipe {
	p := x.p
	x.need(target)
	var text strings.Builder
	for _, pair := range p.parsed.variables {
		fmt.Fprintf(&text, "%s = \"%s\"\n", pair[0].Text, pair[1].Text)
	}
	for binding := range slices.Chunk(diag.Texts(slices.Concat(p.parsed.q, p.parsed.r)), 3) {
		fmt.Fprintf(&text, "%s \"%s\" \"%s\"\n", binding[0], binding[1], binding[2])
	}
	const tool = `"${COQBIN:+$COQBIN/}"`
	arguments := shell.Quote("-f", path.Base(p.File), "-o", p.makefile)
	return &workspace.Recipe{
		Pos: x.maker(target).Pos, Dir: p.Dir, Outputs: []string{path.Join(p.Dir, target)},
		Inputs: lang.Set(append(x.inputs, p.Settings...)), Files: map[string]string{p.File: text.String()},
		Words: append(x.words, "make", "coq_makefile", "rocq"),
		Command: fmt.Sprintf("{ %[1]scoq_makefile %[2]s || %[1]srocq makefile %[2]s; } >/dev/null 2>&1; %[3]s", tool, arguments,
			shell.Quote("make", "-s", "-f", p.makefile, "SHOW=@true", "./"+target)),
	}
}
