package main

import (
	"regexp"
	"slices"
	"strings"
)

// A term is the text of one declaration or clause, without comments.
type term struct {
	text   string
	line   int
	public bool
}

type module struct {
	name, file string
	terms      []term
	isParent   bool
}

const stringPattern = `"(?:[^"\\]|""|\\x[0-9a-fA-F]+\\|\\[0-7]+\\|\\.)*"`

var (
	token = regexp.MustCompile(`(?s)\s+|%[^\n]*|/\*.*?\*/|0'.|\w+|` + stringPattern + "|" +
		strings.ReplaceAll(stringPattern, `"`, `'`) + `|[-!#$&*+./:<=>?@^~\\]+|.`)
	marker = regexp.MustCompile(`^:- ?(module|end_module|interface|implementation|include_module)\b ?(\S*)`)
)

func terms(text string) []term {
	var all []term
	current, line := term{}, 1
	tokens := append(token.FindAllString(text, -1), " ")
	for i, t := range tokens {
		blank := func(t string) bool { return strings.TrimSpace(t) == "" || t[0] == '%' }
		switch {
		case blank(t) || strings.HasPrefix(t, "/*"):
			if current.text != "" && !strings.HasSuffix(current.text, " ") {
				current.text += " "
			}
		case t == "." && blank(tokens[i+1]):
			all, current = append(all, current), term{}
		case current.text == "":
			current = term{text: t, line: line}
		default:
			current.text += t
		}
		line += strings.Count(t, "\n")
	}
	return all
}

// parse returns the modules of a file, outermost first.
func parse(file string) []*module {
	type block struct {
		*module
		public bool
	}
	var all []*module
	open := []block{{module: &module{}}}
	for _, t := range terms(read(file)) {
		top := &open[len(open)-1]
		switch match := append(marker.FindStringSubmatch(t.text), "", "", ""); match[1] {
		case "module":
			name := dotted(match[2])
			if top.isParent = true; top.name != "" {
				name = top.name + "." + name[strings.LastIndexByte(name, '.')+1:]
			}
			i := slices.IndexFunc(all, func(m *module) bool { return m.name == name })
			if i < 0 {
				i, all = len(all), append(all, &module{name: name, file: file})
			}
			open = append(open, block{module: all[i]})
		case "end_module":
			open = open[:len(open)-1]
		case "interface", "implementation":
			top.public = match[1] == "interface"
		case "include_module":
			top.isParent = true
		default:
			t.public = top.public
			top.terms = append(top.terms, t)
		}
	}
	return all
}

func dotted(name string) string {
	return strings.ReplaceAll(strings.Trim(name, " '()"), "__", ".")
}

func (m *module) ancestors() []string {
	var names []string
	for i, c := range m.name {
		if c == '.' {
			names = append(names, m.name[:i])
		}
	}
	return names
}

// each calls do with the groups of every term that a pattern matches.
func (m *module) each(pattern string, do func(t term, groups []string)) {
	re := regexp.MustCompile("(?s)^" + pattern + "$")
	for _, t := range m.terms {
		if match := re.FindStringSubmatch(t.text); match != nil {
			do(t, match[1:])
		}
	}
}

// list returns the names in declarations: of the interface only, or of both sections.
func (m *module) list(pattern string, both bool) []string {
	var names []string
	m.each(pattern, func(t term, groups []string) {
		for name := range strings.SplitSeq(groups[0], ",") {
			if both || t.public {
				names = append(names, dotted(name))
			}
		}
	})
	return names
}

func (m *module) imports(both bool) []string { return m.list(`:- ?(?:import|use)_module\b(.*)`, both) }
func (m *module) funcs(both bool) []string   { return m.list(`:- func (\w+) = string`, both) }

func unquote(s string) string {
	return strings.NewReplacer(`""`, `"`, `\"`, `"`, `\\`, `\`).Replace(s[1 : len(s)-1])
}
