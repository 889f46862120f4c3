package build

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
)

// Describe tells how each project was read.
func (s Sources) Describe() map[*graph.Package][]string {
	lines := map[*graph.Package][]string{}
	for _, p := range s.Projects {
		add := func(what string, words []string) {
			if len(words) > 0 {
				lines[&p.Package] = append(lines[&p.Package], what+": "+shellWords(words))
			}
		}
		add("also read", lang.Set(append([]string{}, p.Settings...)))
		args := p.Options.Args()
		add("bindings", args[:len(args)-len(p.Options.Flags)])
		add("flags", p.Options.Flags)
		byFlags, order := map[string][]string{}, []string{}
		for _, m := range s.Members[p] {
			if key := shellWords(m.Flags); key != "" {
				if byFlags[key] = append(byFlags[key], m.Source()); len(byFlags[key]) == 1 {
					order = append(order, key)
				}
			}
		}
		for _, key := range order {
			files := byFlags[key]
			which := files[0]
			if len(files) > 1 {
				which += " and " + diag.Count(len(files)-1, "other")
			}
			lines[&p.Package] = append(lines[&p.Package], "further flags of "+which+": "+key)
		}
	}
	for _, over := range s.PassedOver {
		var under *graph.Package
		if over.For != nil && len(over.For.Modules) > 0 {
			under = &over.For.Package
		}
		lines[under] = append(lines[under], fmt.Sprintf("passed over %s: %s", over.File, over.Why))
	}
	return lines
}

func shellWords(words []string) string {
	shown := make([]string, len(words))
	for i, word := range words {
		if shown[i] = word; word == "" || strings.ContainsAny(word, " \t'\"") {
			shown[i] = strconv.Quote(word)
		}
	}
	return strings.Join(shown, " ")
}
