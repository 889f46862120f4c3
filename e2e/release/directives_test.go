package release

import (
	"regexp"
	"strings"
	"testing"

	"github.com/nyala/nyala/gazelle"
	"github.com/nyala/nyala/internal/testkit"
)

const directiveLister = `package main

import (
	"fmt"

	"github.com/nyala/nyala/gazelle"
)

func main() {
	for _, key := range gazelle.NewLanguage().KnownDirectives() {
		fmt.Println(key)
	}
}
`

var refusedValue = regexp.MustCompile(`bad value .* for (\w+)\n(.*)`)

func directivesAreKept(t *testing.T, r *release) {
	lister := &testkit.Workspace{T: t, Dir: t.TempDir()}
	lister.Write("main.go", directiveLister)
	keys := strings.Fields(goTool(t, r.dir, "run", unoptimized, lister.Path("main.go")))

	w := testkit.NewWorkspace(t)
	released := directives(w, r.nyala, keys)
	released.keptIn(t, directives(w, "nyala", gazelle.NewLanguage().KnownDirectives()), "directive", "value")

	// The command has to know them as well as the extension. Any directive takes an empty value.
	w.Write(".nyala", strings.Join(keys, "\n")+"\n")
	withoutFuss(t, w.Nyala("check"))
}

// directives returns some keys, with the values that a program offers when each is given a bad one.
func directives(w *testkit.Workspace, program string, keys []string) surface {
	s := surface{}
	for _, key := range keys {
		s["directive "+key] = ""
	}
	w.Write(".nyala", strings.Join(keys, " ?\n")+" ?\n")
	for _, match := range refusedValue.FindAllStringSubmatch(w.Run(program, "check").Fails().Stderr, -1) {
		for _, choice := range choices(match[2]) {
			s["value "+choice+" of directive "+match[1]] = ""
		}
	}
	return s
}
