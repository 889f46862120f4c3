// Package makevars evaluates the plain variables of a makefile. It knows no function and no condition, and says where it meets one.
package makevars

import (
	"maps"
	"strings"

	"github.com/nyala/nyala/internal/diag"
)

// Variables can double in size at each level, so one expansion is limited in both.
const (
	maxDepth = 100
	maxSize  = 1 << 20
)

// A Text is pieces of makefiles, one after the other.
type Text []diag.Word

type variable struct {
	value    Text
	expanded bool
	// doubts are the assignments to it that were not understood.
	doubts []*diag.Diagnostic
}

// Vars are the variables at some point of a makefile.
type Vars struct {
	byName map[string]variable
	getenv func(string) string
	diags  *diag.List
	// Unset is told of each use of a variable that has no value.
	Unset  func(use diag.Word)
	budget int
}

// New returns the variables that make starts with.
func New(getenv func(string) string, diags *diag.List) *Vars {
	return &Vars{byName: map[string]variable{}, getenv: getenv, diags: diags, Unset: func(diag.Word) {}}
}

// Clone returns a copy, for one target's assignments.
func (v *Vars) Clone() *Vars {
	c := *v
	c.byName = maps.Clone(v.byName)
	return &c
}

func (v *Vars) lookup(name string) (variable, bool) {
	found := v.byName[name]
	if found.value == nil {
		if text := v.getenv(name); text != "" {
			found.value = Text{{Text: text}}
		}
	}
	return found, found.value != nil
}

// Assign does one assignment, with any of make's operators but !=.
func (v *Vars) Assign(name, operator string, value ...diag.Word) {
	old, defined := variable{doubts: v.byName[name].doubts}, false
	if operator == "+=" || operator == "?=" {
		old, defined = v.lookup(name)
	}
	next := variable{value: append(Text{}, value...), expanded: strings.HasPrefix(operator, ":") || defined && old.expanded}
	if operator == "?=" && defined {
		return
	}
	if next.expanded {
		next.value, next.doubts = v.expandAll(value)
		next.value = append(Text{}, next.value...)
	}
	if defined {
		next.value = append(append(old.value[:len(old.value):len(old.value)], diag.Word{Text: " "}), next.value...)
	}
	if operator == "+=" || operator == "?=" {
		next.doubts = append(next.doubts, old.doubts...)
	}
	v.byName[name] = next
}

// Literal sets a variable to a text that is not expanded again.
func (v *Vars) Literal(name string, value Text) {
	v.byName[name] = variable{value: append(Text{}, value...), expanded: true}
}

// doubt notes an assignment that is not done. It is reported if the variable is used.
func (v *Vars) doubt(name string, d *diag.Diagnostic) {
	found := v.byName[name]
	found.doubts = append(found.doubts[:len(found.doubts):len(found.doubts)], d)
	v.byName[name] = found
}

// Expand replaces the variables in a text, and reports what it had to leave out.
func (v *Vars) Expand(text ...diag.Word) Text {
	out, doubts := v.expandAll(text)
	for _, d := range doubts {
		v.diags.Add(d)
	}
	return out
}

type expansion struct {
	out    Text
	doubts []*diag.Diagnostic
}

func (v *Vars) expandAll(text Text) (Text, []*diag.Diagnostic) {
	var x expansion
	v.budget = maxSize
	for _, piece := range text {
		v.budget += 2 * len(piece.Text)
	}
	if !v.expand(&x, text, 0) {
		return nil, []*diag.Diagnostic{diag.Errorf(text[0].Pos, "a variable here refers to itself, or grows beyond %d MiB", maxSize>>20)}
	}
	return x.out, x.doubts
}

// expand reports whether it kept within the limits.
func (v *Vars) expand(x *expansion, text Text, depth int) bool {
	for _, piece := range text {
		if v.budget -= len(piece.Text) + 1; v.budget < 0 || depth > maxDepth {
			return false
		}
		for rest := piece.Text; ; {
			before, after, found := strings.Cut(rest, "$")
			x.out = append(x.out, diag.Word{Text: before, Pos: piece.Pos})
			if !found || after == "" {
				break
			}
			var name string
			if name, rest = reference(after); !v.substitute(x, diag.Word{Text: name, Pos: piece.Pos}, depth) {
				return false
			}
		}
	}
	return true
}

func (v *Vars) substitute(x *expansion, use diag.Word, depth int) bool {
	switch name := use.Text; {
	case name == "$":
		x.out = append(x.out, use)
		return true
	case strings.ContainsAny(name, " \t:$@<^*"):
		x.doubts = append(x.doubts, Unread(use.Pos, "$("+name+")"))
		return true
	}
	found, defined := v.lookup(use.Text)
	x.doubts = append(x.doubts, found.doubts...)
	if v.budget -= len(found.doubts); !defined && found.doubts == nil {
		v.Unset(use)
	}
	if !found.expanded {
		return v.expand(x, found.value, depth+1)
	}
	for _, piece := range found.value {
		x.out, v.budget = append(x.out, piece), v.budget-len(piece.Text)-1
	}
	return v.budget >= 0
}

// reference splits what follows a dollar sign into the name and the rest.
func reference(text string) (name, rest string) {
	closer := map[byte]byte{'(': ')', '{': '}'}[text[0]]
	if closer == 0 {
		return text[:1], text[1:]
	}
	depth := 0
	for i := range len(text) {
		if text[i] == text[0] {
			depth++
		} else if text[i] == closer {
			if depth--; depth == 0 {
				return text[1:i], text[i+1:]
			}
		}
	}
	return text[1:] + " ", ""
}

// Unread is the warning for a part of a makefile that could change a compile.
func Unread(pos diag.Pos, what string) *diag.Diagnostic {
	d := diag.Errorf(pos, "%s can change a compile, and Nyala does not follow it", what)
	d.Warning = true
	return d.Hintf("give the flags with a rocq_flags or rocq_file_flags directive")
}

// String joins the pieces.
func (t Text) String() string { return strings.Join(diag.Texts(t), "") }

// Words splits a text as the shell does. Each word has the place of its first character.
func (t Text) Words() (words []diag.Word) {
	var word []byte
	var pos diag.Pos
	var quote byte
	open, escaped := false, false
	for _, piece := range append(t[:len(t):len(t)], diag.Word{}) {
		for _, c := range []byte(piece.Text) {
			if !open {
				pos = piece.Pos
			}
			switch {
			case escaped:
				word, escaped = append(word, c), false
			case c == '\\' && quote != '\'':
				open, escaped = true, true
			case c == quote:
				quote = 0
			case quote == 0 && (c == '\'' || c == '"'):
				open, quote = true, c
			case quote == 0 && (c == ' ' || c == '\t'):
				if open {
					words = append(words, diag.Word{Text: string(word), Pos: pos})
				}
				word, open = word[:0], false
			default:
				word, open = append(word, c), true
			}
		}
	}
	if open {
		words = append(words, diag.Word{Text: string(word), Pos: pos})
	}
	return words
}
