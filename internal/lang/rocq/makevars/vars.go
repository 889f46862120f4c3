// Package makevars evaluates the plain variables of a makefile. It knows no function and no condition, and says where it meets one.
package makevars

import (
	"maps"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
)

// Variables can double in size at each level, so expansion is limited: in depth, in the size of one, and in that of all that reading does.
const (
	maxDepth  = 100
	maxSize   = 1 << 20
	maxStored = 16 << 20
)

type variable struct {
	// value is expanded at each use. That of a simple variable has been, and is escaped.
	value            Text
	simple, override bool
	// appends says that it is a target's, and follows the value that holds for the others.
	appends bool
	// doubts are the assignments to it that were not understood.
	doubts []*diag.Diagnostic
}

type scope map[string]variable

// Vars are the variables at some point of a makefile.
type Vars struct {
	own   scope
	outer *Vars // nil unless own is a target's
	*shared
	// Unset is told of each use of a variable that has no value.
	Unset func(use diag.Word)
}

type shared struct {
	getenv   func(string) string
	diags    *diag.List
	targeted targeted
	exported map[string]bool // what export and unexport have said
	// spent counts the work of the expansions that reading does.
	spent int
}

// New returns the variables that make starts with.
func New(getenv func(string) string, diags *diag.List) *Vars {
	return &Vars{own: scope{}, shared: &shared{getenv: getenv, diags: diags, exported: map[string]bool{}, targeted: targeted{files: map[string]scope{}}}, Unset: func(diag.Word) {}}
}

// local returns a variable of the innermost scope. The outermost starts with the environment.
func (v *Vars) local(name string) variable {
	found := v.own[name]
	if found.value == nil && v.outer == nil {
		if text := v.getenv(name); text != "" {
			found.value = Text{{Text: text}}
		}
	}
	return found
}

// layers returns the variables whose values make up that of a name, outermost first.
func (v *Vars) layers(name string) (all []variable, defined bool) {
	found := v.local(name)
	if v.outer != nil && (found.value == nil || found.appends) {
		all, defined = v.outer.layers(name)
	}
	return append(all, found), defined || found.value != nil
}

// Assign does the line NAME OPERATOR VALUE, with any of make's operators but !=.
func (v *Vars) Assign(name, operator string, value diag.Word) {
	value.Text = strings.TrimLeft(uncomment(value.Text), " \t")
	v.Do(&Assignment{Name: name, Operator: operator, Value: value})
}

// Do does an assignment, or notes that it cannot.
func (v *Vars) Do(a *Assignment) { v.store(a, v.evaluate(a)) }

// evaluate returns the right side of an assignment.
func (v *Vars) evaluate(a *Assignment) variable {
	if a.Conditional || !strings.HasPrefix(a.Operator, ":") {
		return variable{value: Text{a.Value}}
	}
	return v.freeze(a.Value)
}

func (v *Vars) freeze(value diag.Word) variable {
	text, doubts := v.expandNow(value)
	return variable{value: text.escaped(), simple: true, doubts: doubts}
}

func (v *Vars) store(a *Assignment, next variable) {
	old := v.local(a.Name)
	_, defined := v.layers(a.Name)
	switch {
	case old.override && !a.Override || a.Operator == "?=" && defined:
		return
	case a.Conditional:
		v.doubt(a.Name, Unread(a.Value.Pos, "this assignment to "+a.Name))
		return
	case a.Operator == "+=" && old.value != nil:
		if old.simple {
			next = v.freeze(a.Value)
		}
		old.value, old.doubts = append(append(old.value, diag.Word{Text: " "}), next.value...), append(old.doubts, next.doubts...)
		next = old
	case a.Operator == "+=" || a.Operator == "?=":
		next.appends, next.doubts = a.Operator == "+=", old.doubts
	default:
		// A pattern's value serves many targets, each of which may add to it.
		next.value, next.doubts = slices.Clip(next.value), slices.Clip(next.doubts)
	}
	next.override = a.Override
	v.own[a.Name] = next
}

// Literal sets a variable to a text that is not expanded again.
func (v *Vars) Literal(name string, value Text) {
	v.own[name] = variable{value: value.escaped(), simple: true}
}

// Exports returns what a make that this one starts finds changed in its environment: the variables that are exported, or came from there.
func (v *Vars) Exports() map[string]string {
	quiet, changed := v.quiet(), map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(v.own)) {
		if exported, said := v.exported[name]; exported || !said && v.getenv(name) != "" {
			text, _ := quiet.expandNow(diag.Word{Text: "$(" + name + ")"}) // that make meets the same doubts
			if value := text.String(); value != v.getenv(name) {
				changed[name] = value
			}
		}
	}
	return changed
}

// quiet returns the same variables, with no word of those that are not set.
func (v *Vars) quiet() *Vars {
	c := *v
	c.Unset = func(diag.Word) {}
	return &c
}

// doubt notes an assignment that is not done. It is reported if the variable is used.
func (v *Vars) doubt(name string, d *diag.Diagnostic) {
	found := v.own[name]
	found.doubts = append(found.doubts, d)
	v.own[name] = found
}
