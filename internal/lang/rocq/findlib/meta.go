// Package findlib finds OCaml packages as findlib does, and so as the compiler does when it loads a plugin.
package findlib

import (
	"bytes"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
)

// The limits of a META file.
const (
	MaxSize  = 4 << 20
	maxDepth = 100
)

// A Meta is what a META file says of one package. findlib.conf has the same syntax.
type Meta struct {
	settings map[string][]setting
	subs     map[string]*Meta
	// Subs names the subpackages, in the order of the file.
	Subs []string
}

type setting struct {
	predicates []string // a leading - negates one
	adds       bool
	value      string
}

// Sub returns a subpackage, or nil.
func (m *Meta) Sub(name string) *Meta { return m.subs[name] }

// Get returns a variable: its most specific assignment that the predicates meet, and then all such additions.
func (m *Meta) Get(name string, predicates ...string) (value string, set bool) {
	best, values := -1, []string{""}
	for _, s := range m.settings[name] {
		switch {
		case slices.ContainsFunc(s.predicates, func(p string) bool {
			p, negated := strings.CutPrefix(p, "-")
			return slices.Contains(predicates, p) == negated
		}):
		case s.adds:
			values = append(values, s.value)
		case len(s.predicates) > best:
			best, values[0] = len(s.predicates), s.value
		}
	}
	if best < 0 {
		return "", false
	}
	return strings.Join(values, " "), true
}

// List returns a variable that holds names between blanks or commas.
func (m *Meta) List(name string, predicates ...string) []string {
	value, _ := m.Get(name, predicates...)
	return strings.FieldsFunc(value, func(r rune) bool { return strings.ContainsRune(" \t\r\n,", r) })
}

// AllRequires returns what the package and its subpackages require.
func (m *Meta) AllRequires() []string {
	names := m.List("requires", Native...)
	for _, sub := range m.Subs {
		names = append(names, m.subs[sub].AllRequires()...)
	}
	return names
}

type parser struct {
	file  string
	data  []byte
	at    int
	fault *diag.Diagnostic
}

// Parse reads a META file.
func Parse(file string, data []byte) (*Meta, *diag.Diagnostic) {
	if len(data) > MaxSize {
		return nil, diag.Errorf(diag.Pos{File: file}, "the file is larger than %d MiB, the limit for a META file", MaxSize>>20)
	}
	p := &parser{file: file, data: data}
	m := p.body(0)
	if p.space(); p.at < len(data) {
		p.fail("expected a variable or a package")
	}
	if p.fault != nil {
		return nil, p.fault
	}
	return m, nil
}

func (p *parser) fail(message string) {
	if p.fault == nil {
		p.fault = diag.Errorf(diag.NewLocator(p.file, p.data).Pos(p.at), "%s", message).
			Hintf(`a META file holds lines such as requires = "a b", and groups such as package "plugin" ( ... )`)
	}
	p.at = len(p.data)
}

func (p *parser) body(depth int) *Meta {
	m := &Meta{settings: map[string][]setting{}, subs: map[string]*Meta{}}
	if depth > maxDepth {
		p.fail("packages nest more than 100 deep")
	}
	for name := p.name(); name != ""; name = p.name() {
		if name != "package" {
			m.settings[name] = append(m.settings[name], p.setting())
			continue
		}
		if name = p.text(); m.subs[name] != nil {
			p.fail("this package is defined twice")
		}
		if name == "" || strings.Contains(name, ".") {
			p.fail("the name of a subpackage is one word, with no dot")
		}
		p.expect("(")
		m.subs[name], m.Subs = p.body(depth+1), append(m.Subs, name)
		p.expect(")")
	}
	return m
}

func (p *parser) setting() (s setting) {
	if p.take("(") {
		for more := true; more; more = p.take(",") {
			if p.take("-") {
				s.predicates = append(s.predicates, "-"+p.name())
			} else if name := p.name(); name != "" {
				s.predicates = append(s.predicates, name)
			}
		}
		p.expect(")")
	}
	if s.adds = p.take("+="); !s.adds {
		p.expect("=")
	}
	s.value = p.text()
	return s
}

func (p *parser) space() {
	for comment := false; p.at < len(p.data); p.at++ {
		c := p.data[p.at]
		if comment = c == '#' || comment && c != '\n'; !comment && strings.IndexByte(" \t\r\n", c) < 0 {
			return
		}
	}
}

func (p *parser) take(token string) bool {
	if p.space(); !bytes.HasPrefix(p.data[p.at:], []byte(token)) {
		return false
	}
	p.at += len(token)
	return true
}

func (p *parser) expect(token string) {
	if !p.take(token) {
		p.fail("expected " + token)
	}
}

func (p *parser) name() string {
	p.space()
	start := p.at
	for ; p.at < len(p.data); p.at++ {
		if c := p.data[p.at]; (c|0x20 < 'a' || c|0x20 > 'z') && (c < '0' || c > '9') && c != '_' && c != '.' {
			break
		}
	}
	return string(p.data[start:p.at])
}

func (p *parser) text() string {
	p.expect(`"`)
	var text []byte
	for i := p.at; i < len(p.data); i++ {
		if p.data[i] == '"' {
			p.at = i + 1
			return string(text)
		} else if p.data[i] == '\\' && i+1 < len(p.data) {
			i++
		}
		text = append(text, p.data[i])
	}
	p.at--
	p.fail("this quote is never closed")
	return ""
}
