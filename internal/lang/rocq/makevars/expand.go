package makevars

import (
	"strings"

	"github.com/nyala/nyala/internal/diag"
)

// Expand replaces the variables in a text, and reports what it had to leave out.
func (v *Vars) Expand(text diag.Word) Text {
	x := v.expandWithin(text, maxSize)
	for _, d := range x.doubts {
		v.diags.Add(d)
	}
	return x.out
}

// expandNow is an expansion that reading does. All of them share one limit, so that reading takes linear time.
func (v *Vars) expandNow(text diag.Word) (Text, []*diag.Diagnostic) {
	limit := maxSize
	if v.spent > maxStored {
		limit = 0
	}
	x := v.expandWithin(text, limit)
	v.spent += limit - max(x.budget, 0)
	return x.out, x.doubts
}

type expansion struct {
	out    Text
	doubts []*diag.Diagnostic
	budget int
}

// pieceCost is what a piece counts for besides its text: about the memory that it takes.
const pieceCost = 32

func (v *Vars) expandWithin(text diag.Word, limit int) *expansion {
	x := &expansion{budget: limit}
	if !v.expand(x, Text{text}, 0) {
		x.out, x.doubts = nil, []*diag.Diagnostic{diag.Errorf(text.Pos, "a variable here refers to itself, or grows too large")}
	}
	return x
}

// expand reports whether it kept within the limits.
func (v *Vars) expand(x *expansion, text Text, depth int) bool {
	for _, piece := range text {
		if x.budget -= len(piece.Text) + pieceCost; x.budget < 0 || depth > maxDepth {
			return false
		}
		for rest := piece.Text; ; {
			before, after, found := strings.Cut(rest, "$")
			if before != "" {
				x.out = append(x.out, diag.Word{Text: before, Pos: piece.Pos})
			}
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
	x.budget -= pieceCost
	switch name := use.Text; {
	case name == "$":
		x.out = append(x.out, use)
		return true
	case strings.ContainsAny(name, " \t:$@<^*"):
		x.doubts = append(x.doubts, Unread(use.Pos, "$("+name+")"))
		return true
	}
	layers, known := v.layers(use.Text)
	start := len(x.out)
	for _, layer := range layers {
		x.doubts, x.budget, known = append(x.doubts, layer.doubts...), x.budget-pieceCost*len(layer.doubts), known || layer.doubts != nil
		if len(x.out) > start && layer.value != nil {
			x.out = append(x.out, diag.Word{Text: " "})
		}
		if !v.expand(x, layer.value, depth+1) {
			return false
		}
	}
	if !known {
		v.Unset(use)
	}
	return x.budget >= 0
}

// reference splits what follows a dollar sign into the name and the rest.
func reference(text string) (name, rest string) {
	closer := map[byte]byte{'(': ')', '{': '}'}[text[0]]
	if closer == 0 {
		return text[:1], text[1:]
	}
	depth := 0
	for i := range len(text) {
		switch text[i] {
		case text[0]:
			depth++
		case closer:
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
