// Package diag holds located messages, gathered so that one run reports every fault.
package diag

import (
	"cmp"
	"fmt"
	"path/filepath"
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

// Failed reports whether the list holds an error.
func (l *List) Failed() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.ContainsFunc(l.items, func(d *Diagnostic) bool { return !d.Warning })
}

// Sorted returns the diagnostics by place, each once.
func (l *List) Sorted() []*Diagnostic {
	l.mu.Lock()
	items := slices.Clone(l.items)
	l.mu.Unlock()
	compare := func(a, b *Diagnostic) int {
		return cmp.Or(cmp.Compare(a.Pos.File, b.Pos.File), a.Pos.Line-b.Pos.Line, a.Pos.Col-b.Pos.Col,
			cmp.Compare(a.Message, b.Message))
	}
	slices.SortStableFunc(items, compare)
	return slices.CompactFunc(items, func(a, b *Diagnostic) bool { return compare(a, b) == 0 })
}

// String gives all the messages, each ending in a newline.
func (l *List) String() string { return l.From("", "") }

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

// From is String for a reader in the directory dir: each place is a path that leads there from dir.
func (l *List) From(root, dir string) string {
	var b strings.Builder
	for _, d := range l.Sorted() {
		shown := *d
		if file := d.Pos.File; file != "" && dir != "" && !filepath.IsAbs(file) {
			if rel, err := filepath.Rel(dir, filepath.Join(root, file)); err == nil {
				shown.Pos.File = filepath.ToSlash(rel)
			}
		}
		b.WriteString(shown.Error() + "\n")
	}
	return b.String()
}
