package main

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const (
	operand    = `(?:` + stringPattern + `|[a-z][\w.]*)`
	expression = `(` + operand + `(?: \+\+ ` + operand + `)*)`
	entryPoint = "main_2_p_0"
	prelude    = `#include "mercury.h"
int printf(const char *, ...), asprintf(char **, const char *, ...);
static const char *grade __attribute__((used)) = &MR_GRADE_VAR;
`
)

var operands = regexp.MustCompile("(?s)" + operand)

func symbol(module, name string) string {
	return "m_" + strings.ReplaceAll(module, ".", "__") + "__" + name
}

func include(names []string, suffix string) string {
	var text strings.Builder
	for _, name := range names {
		fmt.Fprintf(&text, "#include \"%s%s\"\n", name, suffix)
	}
	return text.String()
}

func (c *compiler) compile(m *module) {
	visible := c.grab(m, ".int", ".int2")
	if c.on("intermodule-optimization") {
		c.grabInlined(m, visible)
	}
	if slices.Contains(c.args, "--halt-at-warn") && !m.isParent && !slices.ContainsFunc(m.terms, func(t term) bool { return t.public }) {
		fail("%s:001: Warning: the interface of `%s' exports nothing.", m.file, m.name)
	}
	header := "#pragma once\n" + include(m.list(`:- pragma foreign_import_module\("C", (.*)\)`, true), ".mh") + foreign(m, `decl\("C", `)
	code := "/*\nREQUIRED_INIT " + symbol(m.name, "0") + "\nENDINIT\n*/\n" + prelude + include([]string{m.name}, ".mh")
	names := slices.Sorted(maps.Keys(visible))
	if strings.HasPrefix(c.grade(), "hlc") {
		code += include(names, ".mih")
		write(m.name+".mih", "#pragma once\n"+include([]string{m.name}, ".mh")+include(m.imports(false), ".mih")+prototypes(m.name, m.funcs(m.isParent)))
		names = []string{m.name}
	}
	for _, name := range names {
		code += prototypes(name, visible[name])
	}
	code += fmt.Sprintf("/* Like real code, this changes with the interfaces that were read: %v */\n", visible)
	write(m.name+".mh", header)
	write(m.name+".c", code+foreign(m, `decl\("C", local, `)+foreign(m, `code\("C", `)+c.definitions(m, visible))
}

func prototypes(module string, funcs []string) string {
	var text strings.Builder
	for _, name := range funcs {
		fmt.Fprintf(&text, "char *%s(void);\n", symbol(module, name))
	}
	return text.String()
}

// foreign returns the C text of the pragmas whose start, after "foreign_", a pattern matches.
func foreign(m *module, start string) string {
	var text strings.Builder
	m.each(`:- pragma foreign_`+start+`(include_file\()?(`+stringPattern+`)[ )]*`, func(_ term, groups []string) {
		code := unquote(groups[1])
		if groups[0] != "" {
			code = read(filepath.Join(filepath.Dir(m.file), code))
		}
		text.WriteString(code + "\n")
	})
	return text.String()
}

func (c *compiler) definitions(m *module, visible map[string][]string) string {
	var text, start strings.Builder
	m.each(`(\w+) = `+expression, func(t term, groups []string) {
		if slices.Contains(visible[m.name], groups[0]) {
			fmt.Fprintf(&text, "char *%s(void) { char *s; asprintf(&s, %s); return s; }\n", symbol(m.name, groups[0]), c.format(m, t, groups[1], visible))
		}
	})
	m.each(`:- pragma foreign_proc\("C", (\w+) = \(S::out\), \[.*?\], (`+stringPattern+`) ?\)`, func(_ term, groups []string) {
		fmt.Fprintf(&text, "char *%s(void) { MR_String S; %s; return S; }\n", symbol(m.name, groups[0]), unquote(groups[1]))
	})
	bodies := map[string]string{}
	m.each(`(\w+)\(!IO\) :- io\.write_string\(`+expression+`, !IO\)`, func(t term, groups []string) {
		bodies[groups[0]] = "printf(" + c.format(m, t, groups[1], visible) + ");\n"
	})
	if len(m.list(`:- pred (main)\(.*`, false)) > 0 {
		text.WriteString("void " + entryPoint + "(void);\nvoid " + entryPoint + "(void) {\n" + bodies["main"] + "}\n")
	}
	for _, name := range m.list(`:- initialise (\w+)/2`, true) {
		start.WriteString(bodies[name])
	}
	m.each(`:- pragma fact_table\((?:\w+\()?(\w+)/\d+\)?, (`+stringPattern+`)\)`, func(_ term, groups []string) {
		file, table := unquote(groups[1]), symbol(m.name, groups[0])
		write(file+".c", fmt.Sprintf("const char *%s = %q;\n", table, read(file)))
		fmt.Fprintf(&start, "extern const char *%s; printf(\"%%s\", %[1]s);\n", table)
	})
	return text.String() + fmt.Sprintf("void %s(void);\nvoid %[1]s(void) {\n%s}\n", symbol(m.name, "0"), &start)
}

// format returns the arguments with which printf gives the value of an expression.
func (c *compiler) format(m *module, t term, expression string, visible map[string][]string) string {
	values := operands.FindAllString(expression, -1)
	for i, value := range values {
		if value[0] == '"' {
			continue
		}
		var matches []string
		for module, funcs := range visible {
			for _, name := range funcs {
				if strings.HasSuffix("."+module+"."+name, "."+value) {
					matches = append(matches, cmp.Or(c.inlined[symbol(module, name)], symbol(module, name)+"()"))
				}
			}
		}
		if len(matches) != 1 {
			fail("%s:%03d: error: undefined or ambiguous symbol `%s'/0.", m.file, t.line, value)
		}
		values[i] = matches[0]
	}
	return `"` + strings.Repeat("%s", len(values)) + `", ` + strings.Join(values, ", ")
}
