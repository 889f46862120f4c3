package run

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"unicode/utf8"

	"github.com/nyala/nyala/internal/lang/lambdapi/record"
	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
)

// The standard is "lambdapi check" on the sources, and an object holds less than a run over its source leaves behind.
// So each module has a second output with the rest, for itself and all that it requires.

// traits are that output: a line of JSON, and then the source if a user may have to check it again.
type traits struct {
	// Settings are those that a run over the sources changes, in its order.
	Settings []setting `json:"settings,omitempty"`
	// Reread are the modules that a user must check from source, as no object can stand for them.
	Reread []scan.Path `json:"reread,omitempty"`
	// Order lists the modules that it matters when to load, as a run over the sources ends them. Objects would load theirs by name,
	// and of two rules or notations for one symbol another would win. Ordered says that the module itself is one.
	Order   []string `json:"order,omitempty"`
	Ordered bool     `json:"ordered,omitempty"`
	// Literals are the modules with string literals, and String is the first that gives those a type.
	Literals []scan.Path `json:"literals,omitempty"`
	String   string      `json:"string,omitempty"`

	source []byte
}

type setting struct {
	Module      scan.Path
	Name, Value string
}

func (t *traits) encode() ([]byte, error) {
	head, err := json.Marshal(t)
	return slices.Concat(head, []byte("\n"), t.source), err
}

func (c *checking) traitsOf(dep *record.Module) (*traits, error) {
	data, err := c.job.ReadSource(dep.Traits)
	if err != nil {
		return nil, err
	}
	head, source, _ := bytes.Cut(data, []byte("\n"))
	t := &traits{source: source}
	if err := json.Unmarshal(head, t); err != nil {
		return nil, fmt.Errorf("%s: %w", dep.Traits, err)
	}
	return t, nil
}

// An insertion is a command of ours in the source that the checker gets. It adds no line.
type insertion struct {
	offset int
	text   string
}

// inherit gathers the module's traits. After each require it repeats the settings that the required sources would have left.
func (c *checking) inherit() error {
	values, seen := map[string]string{scan.EtaEquality: "off"}, map[scan.Path]bool{}
	var leading []string
	for _, e := range c.effects.Events {
		if e.Setting != "" {
			c.Settings, values[e.Setting] = append(c.Settings, setting{c.path, e.Setting, e.Value}), e.Value
			continue
		}
		before := len(c.Settings)
		for _, r := range e.Requires {
			t, err := c.take(r, e, seen)
			if err != nil {
				return err
			}
			if c.String == "" && t.String != "" {
				if c.String = t.String; e.End > 0 {
					c.stringAt = e.Start
				}
			}
			if c.Order = append(c.Order, t.Order...); t.Ordered {
				c.Order = append(c.Order, r.Written)
			}
			// What a later command requires must stay unknown to those before it.
			if !e.Late {
				leading = append(append(leading, t.Order...), r.Written)
			}
		}
		left := map[string]string{}
		for _, s := range c.Settings[before:] {
			left[s.Name] = s.Value
		}
		for _, name := range slices.Sorted(maps.Keys(left)) {
			if e.End > 0 && values[name] != left[name] {
				values[name], c.insertions = left[name], append(c.insertions, insertion{e.End, name + " " + left[name] + ";"})
			}
		}
	}
	c.Reread, c.Literals, c.Order = sorted(c.Reread), sorted(c.Literals), firstOfEach(c.Order)
	if len(c.Order) > 1 || len(c.Literals) > 0 {
		c.first = firstOfEach(leading)
	}
	return nil
}

func firstOfEach(names []string) []string {
	seen := make(map[string]bool, len(names))
	return slices.DeleteFunc(names, func(name string) bool {
		again := seen[name]
		seen[name] = true
		return again
	})
}

// take adds the traits of a required module. A run checks a module once, so it passes over the settings of those that it has seen.
func (c *checking) take(r scan.Require, e scan.Event, seen map[scan.Path]bool) (*traits, error) {
	dep := c.closure[r.Path]
	t, err := c.traitsOf(dep)
	if err != nil {
		return nil, err
	}
	for _, s := range t.Settings {
		if !seen[s.Module] {
			c.Settings = append(c.Settings, s)
		}
	}
	for _, s := range t.Settings {
		seen[s.Module] = true
	}
	c.Reread, c.Literals = append(c.Reread, t.Reread...), append(c.Literals, t.Literals...)
	// An object serves one path, and after 3.0.0 one spelling of it. Dedukti has no command for a setting.
	if own, _ := scan.ParsePath(dep.Module); own != r.Path || dep.FromLibrary && dep.Module != r.Written || e.End == 0 && len(t.Settings) > 0 {
		c.Reread = append(c.Reread, r.Path)
	}
	return t, nil
}

func sorted(paths []scan.Path) []scan.Path {
	slices.Sort(paths)
	return slices.Compact(paths)
}

// bequeath returns the traits for the module's users. With the source in them, every edit checks those again.
func (c *checking) bequeath() *traits {
	t := c.traits
	t.Ordered = c.effects.Extends || c.effects.String
	if c.effects.String {
		t.String = cmp.Or(t.String, c.record.Module)
	}
	literals := c.effects.Literals && t.String != ""
	if literals {
		t.Literals = append(t.Literals, c.path)
	}
	if c.effects.Seals {
		t.Reread = append(t.Reread, c.path)
	}
	if literals || c.effects.Seals || len(c.record.Aliases) > 0 || c.record.FromLibrary || c.path.Parent() == "" && len(t.Settings) > 0 {
		if len(c.Literals) > 0 {
			c.requireString()
		}
		t.source = c.text()
	}
	return &t
}

// text returns the source with the insertions.
func (c *checking) text() []byte {
	var text []byte
	from := 0
	for _, in := range c.insertions {
		text, from = append(append(text, c.source[from:in.offset]...), in.text...), in.offset
	}
	return append(text, c.source[from:]...)
}

// column returns the column in the user's file for one that the checker gives. Both count characters from 0.
func (c *checking) column(line, column int) int {
	for _, in := range c.insertions {
		before := c.source[:in.offset]
		at := utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:])
		if column > at && bytes.Count(before, []byte("\n"))+1 == line {
			column = max(at, column-utf8.RuneCountInString(in.text))
		}
	}
	return column
}

// requireString serves the checkers after 3.0.0, which load a literal only for a file that already knows the builtin.
func (c *checking) requireString() {
	if c.stringAt >= 0 {
		c.insertions, c.stringAt = append(c.insertions, insertion{c.stringAt, "require " + c.String + ";"}), -1
		slices.SortStableFunc(c.insertions, func(a, b insertion) int { return a.offset - b.offset })
	}
}

// avoidObjects prepares a second try after a failure that loading string literals from objects can cause. It reports whether there is one.
func (c *checking) avoidObjects(m *messages) bool {
	switch {
	case m.unloadable && c.stringAt >= 0:
		c.requireString()
	case m.untyped:
		// In 3.0.0 a literal that comes from an object has lost its type.
		c.fromSource = sorted(slices.Concat(c.fromSource, c.Literals))
	default:
		return false
	}
	return true
}
