package makevars

import (
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/workspace"
)

// An Assignment sets a variable.
type Assignment struct {
	Name, Operator     string
	Value              diag.Word
	Override, Exported bool
	// Conditional says that it stands under a condition, or takes its value from a command.
	Conditional bool
}

// A Rule is a line with targets. It has either an Assignment, or prerequisites and maybe a recipe.
type Rule struct {
	Pos                    diag.Pos
	Targets, Prerequisites []string
	Assignment             *Assignment
	Recipe                 []string // as written
	HasRecipe, Conditional bool
}

// A File is what a makefile holds, besides the assignments that Read has done.
type File struct {
	Assignments []*Assignment
	Rules       []*Rule
	// Others are the lines that can hold anything: includes, and calls of functions.
	Others []diag.Word
}

// Read does the plain assignments of a makefile.
func (v *Vars) Read(name string, data []byte) *File {
	f := &File{}
	var rule *Rule
	conditions, defining := 0, false
	for _, line := range logicalLines(name, data) {
		text := strings.TrimSpace(uncomment(line.Text))
		first, rest, _ := strings.Cut(strings.ReplaceAll(text, "\t", " "), " ")
		switch {
		case defining:
			defining = first != "endef"
		case rule != nil && strings.HasPrefix(line.Text, "\t"):
			rule.HasRecipe, rule.Recipe = true, append(rule.Recipe, line.Text)
		case text == "" || first == "else":
		case slices.Contains([]string{"ifeq", "ifneq", "ifdef", "ifndef"}, first):
			conditions++
		case first == "endif":
			conditions = max(conditions-1, 0)
		case first == "define":
			defining, rule = true, nil
			v.doubt(strings.TrimRight(rest, " =:+?"), Unread(line.Pos, "this definition"))
		default:
			rule = f.statement(v, diag.Word{Text: text, Pos: line.Pos}, conditions > 0)
		}
	}
	return f
}

// statement reads an assignment or a rule. It returns the rule that a recipe may follow.
func (f *File) statement(v *Vars, line diag.Word, conditional bool) *Rule {
	if a := assignment(line, conditional); a != nil {
		f.Assignments = append(f.Assignments, a)
		if v.Do(a); a.Exported && !conditional {
			v.exported[a.Name] = true
		}
		return nil
	}
	colon := outside(line.Text, ":")
	if colon < 0 {
		switch words := strings.Fields(line.Text); {
		case len(words) > 1 && (words[0] == "export" || words[0] == "unexport"):
			for _, name := range words[1:] {
				v.exported[name] = words[0] == "export"
			}
		case !slices.Contains([]string{"unexport", "vpath", "$(info", "$(warning", "$(error"}, words[0]):
			f.Others = append(f.Others, line)
		}
		return nil
	}
	// What a rule's line leaves unknown matters only to those who use the rule.
	quiet := v.quiet()
	names := func(text string) []string {
		expanded, doubts := quiet.expandNow(diag.Word{Text: text, Pos: line.Pos})
		if conditional = conditional || len(doubts) > 0; len(doubts) > 0 || strings.TrimSpace(expanded.String()) == "" {
			return strings.Fields(text)
		}
		return strings.Fields(expanded.String())
	}
	r := &Rule{Pos: line.Pos, Targets: names(strings.TrimSuffix(line.Text[:colon], "&"))}
	rest := strings.TrimLeft(line.Text[colon:], ": \t")
	if r.Assignment = assignment(diag.Word{Text: rest, Pos: line.Pos}, conditional); r.Assignment == nil {
		var command string
		if rest, command, r.HasRecipe = strings.Cut(rest, ";"); r.HasRecipe {
			r.Recipe = []string{command}
		}
		r.Prerequisites = names(rest)
	}
	for _, target := range r.Targets {
		if r.Assignment != nil {
			v.assignFor(target, r.Assignment)
		}
	}
	r.Conditional, f.Rules = conditional, append(f.Rules, r)
	return r
}

// assignment returns nil if the line is none.
func assignment(line diag.Word, conditional bool) *Assignment {
	at := outside(line.Text, "=")
	if at < 0 {
		return nil
	}
	left := strings.TrimRight(line.Text[:at], ":+?!")
	words := strings.Fields(left)
	if len(words) == 0 || outside(left, ":;") >= 0 {
		return nil
	}
	operator := line.Text[len(left) : at+1]
	return &Assignment{
		Name: words[len(words)-1], Operator: operator, Exported: slices.Contains(words, "export"), Override: slices.Contains(words, "override"), Conditional: conditional || operator == "!=",
		Value: diag.Word{Text: strings.TrimLeft(line.Text[at+1:], " \t"), Pos: line.Pos},
	}
}

// outside returns the offset of the first of some characters that is in no brackets, or -1.
func outside(text, chars string) int {
	depth := 0
	for i := range len(text) {
		switch c := text[i]; {
		case c == '(' || c == '{':
			depth++
		case c == ')' || c == '}':
			depth--
		case depth <= 0 && strings.IndexByte(chars, c) >= 0:
			return i
		}
	}
	return -1
}

func uncomment(line string) string {
	for i := range len(line) {
		if line[i] == '#' && (i == 0 || line[i-1] != '\\') {
			line = line[:i]
			break
		}
	}
	return strings.ReplaceAll(line, `\#`, "#")
}

// logicalLines joins each line that ends in a backslash to the next.
func logicalLines(file string, data []byte) (lines []diag.Word) {
	var parts []string
	for i, line := range append(workspace.Lines(data), "") {
		part, continued := strings.CutSuffix(line, `\`)
		if parts = append(parts, part); !continued {
			lines = append(lines, diag.Word{Text: strings.Join(parts, " "), Pos: diag.Pos{File: file, Line: i + 2 - len(parts)}})
			parts = nil
		}
	}
	return lines
}
