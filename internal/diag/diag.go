// Package diag holds located messages, gathered so that one run reports every fault.
package diag

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

// Pos is a place in a file. File is relative to the workspace root, with slashes.
// Line and Col count from 1; zero means the whole file or line.
type Pos struct {
	File      string
	Line, Col int
}

func (p Pos) String() string {
	s := Printable(p.File)
	if p.Line > 0 {
		s += ":" + strconv.Itoa(p.Line)
		if p.Col > 0 {
			s += ":" + strconv.Itoa(p.Col)
		}
	}
	return s
}

// A Diagnostic gives the place, the fault and the remedy.
type Diagnostic struct {
	Pos     Pos
	Warning bool
	Message string
	Notes   []string
	Hint    string
	// Cause, if set, is shared by the diagnostics that have one cause. They are shown as one.
	Cause string

	// Scope lists the files and directories whose modules an error blocks. Without it the place decides.
	Scope []string `json:"-"`
	// Language, if set, is the only one whose modules it blocks.
	Language string `json:"-"`
}

// For adds files or directories to the scope.
func (d *Diagnostic) For(paths ...string) *Diagnostic {
	d.Scope = append(d.Scope, paths...)
	return d
}

// Causef sets a remedy that is the cause too: all places that get the same one are shown as one.
func (d *Diagnostic) Causef(format string, args ...any) *Diagnostic {
	d.Cause = d.Hintf(format, args...).Hint
	return d
}

// Hintf sets the remedy.
func (d *Diagnostic) Hintf(format string, args ...any) *Diagnostic {
	d.Hint = fmt.Sprintf(format, args...)
	return d
}

// Notef adds a line of detail.
func (d *Diagnostic) Notef(format string, args ...any) *Diagnostic {
	d.Notes = append(d.Notes, fmt.Sprintf(format, args...))
	return d
}

// IsError tells an error from a warning.
func (d *Diagnostic) IsError() bool { return !d.Warning }

// Severity is "error" or "warning".
func (d *Diagnostic) Severity() string {
	if d.Warning {
		return "warning"
	}
	return "error"
}

// Error gives the message as it is printed, without a last newline.
func (d *Diagnostic) Error() string {
	var b strings.Builder
	if d.Pos.File == "" {
		b.WriteString("nyala")
	}
	fmt.Fprintf(&b, "%s: %s: %s", d.Pos, d.Severity(), Printable(d.Message))
	for _, note := range d.Notes {
		b.WriteString("\n  " + Printable(note))
	}
	if d.Hint != "" {
		b.WriteString("\n  hint: " + Printable(d.Hint))
	}
	return b.String()
}

// Errorf makes an error that is in no list yet.
func Errorf(pos Pos, format string, args ...any) *Diagnostic {
	return &Diagnostic{Pos: pos, Message: fmt.Sprintf(format, args...)}
}

// A List gathers diagnostics. Its zero value is ready, and it is safe for concurrent use.
type List struct {
	mu    sync.Mutex
	items []*Diagnostic
}

// Add appends d and returns it.
func (l *List) Add(d *Diagnostic) *Diagnostic {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.items = append(l.items, d)
	return d
}

// Errorf adds an error.
func (l *List) Errorf(pos Pos, format string, args ...any) *Diagnostic {
	return l.Add(Errorf(pos, format, args...))
}

// Warnf adds a warning.
func (l *List) Warnf(pos Pos, format string, args ...any) *Diagnostic {
	d := Errorf(pos, format, args...)
	d.Warning = true
	return l.Add(d)
}

// During returns the diagnostics that are added while do runs.
func (l *List) During(do func()) []*Diagnostic {
	before := len(l.All())
	do()
	return l.All()[before:]
}

// All returns the diagnostics in the order of adding.
func (l *List) All() []*Diagnostic {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clip(l.items)
}

// Drop takes diagnostics off the list.
func (l *List) Drop(unwanted func(*Diagnostic) bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.items = slices.DeleteFunc(slices.Clone(l.items), unwanted)
}

// Failed reports whether the list holds an error.
func (l *List) Failed() bool { return slices.ContainsFunc(l.All(), (*Diagnostic).IsError) }

// Sorted returns the diagnostics by place, each once.
func (l *List) Sorted() []*Diagnostic { return Sorted(l.All()) }

// Sorted returns a copy of some diagnostics, by place and each once.
func Sorted(list []*Diagnostic) []*Diagnostic {
	items := slices.Clone(list)
	slices.SortStableFunc(items, Compare)
	return slices.CompactFunc(items, func(a, b *Diagnostic) bool { return Compare(a, b) == 0 })
}

// Compare orders diagnostics by place. Two that say the same at one place are equal.
func Compare(a, b *Diagnostic) int {
	return cmp.Or(cmp.Compare(a.Pos.File, b.Pos.File), a.Pos.Line-b.Pos.Line, a.Pos.Col-b.Pos.Col, cmp.Compare(a.Message, b.Message))
}

// String gives all the messages, each ending in a newline.
func (l *List) String() string { return View{}.Format(l.Sorted()) }

// Printable escapes control characters and invalid UTF-8, so that text from a file cannot drive a terminal.
func Printable(s string) string {
	plain := 0
	for plain < len(s) && ' ' <= s[plain] && s[plain] <= '~' {
		plain++
	}
	if utf8.ValidString(s[plain:]) && !strings.ContainsFunc(s[plain:], unicode.IsControl) {
		return s
	}
	var b strings.Builder
	for len(s) > 0 {
		r, n := utf8.DecodeRuneInString(s)
		if unicode.IsControl(r) || r == utf8.RuneError && n == 1 {
			b.WriteString(strings.Trim(strconv.Quote(s[:n]), `"`))
		} else {
			b.WriteString(s[:n])
		}
		s = s[n:]
	}
	return b.String()
}
