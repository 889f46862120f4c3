package makevars

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/diag"
)

// valueFor reads a makefile, and returns the words of X for the target a/b.vo.
func valueFor(text string) (string, *Vars) {
	v := New(func(name string) string { return map[string]string{"ENV": "e"}[name] }, &diag.List{})
	v.Read("mk", []byte(text))
	return strings.Join(diag.Texts(v.For("a/b.vo").Expand(diag.Word{Text: "$(X)"}).Words()), "|"), v
}

// The values are GNU make's.
var makefiles = map[string]string{
	"X = $(Y) 'b c' # d\nY = a":                             "a|b c",
	"Y = a\nX := $(Y) $$Y\nY = b\nX += ${Y}\nY = c":         "a|$Y|b",
	"X = a \\\n  b\nX ?= c\nENV ?= no\nX += $(ENV)":         "a|b|e",
	"override X = a\nX = b\nX += c\noverride X += d":        "a|d",
	"Y = a\na/b.vo: X := $(Y)\nY = b":                       "a",
	"X := a\n./a/b.vo: X += $(Y)\nY = b\nX := c":            "c|b",
	"a/b.vo: X ?= a\nX = b":                                 "a",
	"X = g\na/b.vo: X += f\na/%.vo: X += l\n%.vo: X += s":   "g|s|l|f",
	"X = a\nb.vo c/%.vo: X = b\nall:\n\tX = c\nc.vo: ; X=d": "a",
}

func TestValuesAreMakes(t *testing.T) {
	for text, want := range makefiles {
		if got, v := valueFor(text); got != want || v.diags.String() != "" {
			t.Errorf("%q: got %q, want %q\n%s", text, got, want, v.diags)
		}
	}
}

func TestExports(t *testing.T) {
	_, v := valueFor("export A = $(B)\nB = b\nC = c\nexport C D\nunexport C\nENV += f")
	if got := fmt.Sprint(v.Exports()); got != "map[A:b ENV:e f]" {
		t.Errorf("got %s", got)
	}
}

func TestWhatIsNotFollowedIsNamed(t *testing.T) {
	doubling := "V0 = text\n"
	for i := range 40 {
		doubling += fmt.Sprintf("V%d = $(V%d)$(V%[2]d)\n", i+1, i)
	}
	for text, want := range map[string]string{
		"X = $(shell ls)":        "mk:1: warning: $(shell ls) can change a compile",
		"ifdef A\nX = a\nendif":  "mk:2: warning: this assignment to X can change",
		"Y != ls\nX := $(Y)":     "mk:1: warning: this assignment to Y can change",
		"define X\na\nendef":     "mk:1: warning: this definition can change",
		"X = $(X)":               "refers to itself, or grows too large",
		doubling + "X := $(V40)": "mk:42: error: a variable here refers to itself, or grows too large",
		doubling + strings.Repeat("X := $(V12)\n", 100): "grows too large",
	} {
		if _, v := valueFor(text); !strings.Contains(v.diags.String(), want) {
			t.Errorf("%.60q: got %q, want %q", text, v.diags, want)
		}
	}
}

func FuzzMakefile(f *testing.F) {
	for text := range makefiles {
		f.Add(text)
	}
	f.Add("ifeq (a,b)\nX = $(if $(Y),$(X\nelse\ndefine Y\nendef\nendif\nexport X\n$(X): Y := $(X)$(X)")
	f.Fuzz(func(t *testing.T, text string) {
		got, v := valueFor(text)
		if v.Exports(); len(got) > 2*maxSize || v.spent > maxStored+maxSize {
			t.Errorf("the value has %d bytes, and reading cost %d", len(got), v.spent)
		}
	})
}
