// Package options reads Mercury.options as the compiler's options_file.m does, and sorts mmc's flags
// by the stage that needs them.
package options

import (
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/workspace"
)

// FileName is the file that mmc reads in its working directory.
const FileName = "Mercury.options"

// Limits on one options file with all that it includes. A few lines can double a value, or the files read, many times.
const (
	maxIncludeDepth = 100
	maxIncludes     = 10000
	maxExpansion    = 1 << 20 // bytes that variables and includes add
)

const blanks = " \t\n\r\f\v"

type variable struct {
	text  []byte
	words []string
}

// Variables are the settings of an options file. The environment plays no part, as a BUILD file
// must not depend on it. A nil *Variables has none set.
type Variables struct {
	byName map[string]variable
}

// Words returns the value of a variable.
func (v *Variables) Words(name string) []string {
	if v == nil {
		return nil
	}
	return v.byName[name].words
}

type reader struct {
	Variables
	ws                 *workspace.Workspace
	dir                string   // mmc's working directory
	stack              []string // the files being read
	includes, expanded int
}

// Read reads an options file of the workspace. Faults go to ws.Diags.
func Read(ws *workspace.Workspace, file string) *Variables {
	r := &reader{Variables: Variables{byName: map[string]variable{}}, ws: ws, dir: path.Dir(file)}
	r.read(file)
	return &r.Variables
}

func (r *reader) read(file string) {
	data, _ := r.ws.ReadPackageFile(file)
	if len(r.stack) > 0 && !r.grow(len(data), diag.Pos{File: file}) {
		return
	}
	r.stack = append(r.stack, file)
	lines := workspace.Lines(data)
	for i := 0; i < len(lines); i++ {
		pos := diag.Pos{File: file, Line: i + 1}
		var whole strings.Builder
		for {
			line, continued := uncomment(lines[i])
			whole.WriteString(line)
			if !continued {
				break
			}
			if i++; i == len(lines) {
				r.ws.Diags.Errorf(pos, "the file ends in a backslash").Hintf("remove it")
				break
			}
			whole.WriteByte(' ')
		}
		if line := strings.TrimLeft(whole.String(), blanks); line != "" {
			r.statement(line, pos)
		}
	}
	r.stack = r.stack[:len(r.stack)-1]
}

// uncomment cuts a line at a # or at a last backslash. Quotes do not hide a #.
func uncomment(line string) (rest string, continued bool) {
	for i := 0; i < len(line); i++ {
		switch line[i] {
		case '#':
			return line[:i], false
		case '\\':
			if i++; i == len(line) {
				return line[:i-1], true
			}
		}
	}
	return line, false
}

func (r *reader) statement(line string, pos diag.Pos) {
	if files, ok := strings.CutPrefix(strings.TrimPrefix(line, "-"), "include"); ok {
		for _, name := range r.value(files, pos).words {
			r.include(name, line[0] == '-', pos)
		}
		return
	}
	name, rest := cutName(line)
	if name == "" {
		r.ws.Diags.Errorf(pos, "expected the name of a variable").Hintf("write NAME = VALUE, NAME += VALUE or include FILE")
		return
	}
	operator, text, found := strings.Cut(strings.TrimLeft(rest, blanks), "=")
	if !found || operator != "" && operator != ":" && operator != "+" {
		r.ws.Diags.Errorf(pos, "expected =, := or += after %s", name).Hintf("an options file has no rules and no conditionals")
		return
	}
	value := r.value(strings.TrimLeft(text, blanks), pos)
	if old, set := r.byName[name]; set && operator == "+" {
		value = variable{append(append(old.text, ' '), value.text...), append(old.words, value.words...)}
	}
	r.byName[name] = value
}

// include looks beside the including file only for a name with a directory in it, as mmc does.
func (r *reader) include(name string, optional bool, pos diag.Pos) {
	file := r.ws.Locate(r.dir, name)
	if beside := r.ws.Locate(path.Dir(pos.File), name); strings.Contains(name, "/") && r.ws.Exists(beside) {
		file = beside
	}
	switch r.includes++; {
	case r.includes > maxIncludes+1 || r.expanded > maxExpansion:
	case r.includes > maxIncludes || len(r.stack) > maxIncludeDepth:
		r.ws.Diags.Errorf(pos, "too many includes").Hintf("the limits are %d in all and %d deep", maxIncludes, maxIncludeDepth)
	case slices.Contains(r.stack, file):
		r.ws.Diags.Errorf(pos, "%s includes itself", file).Notef("through %s", strings.Join(r.stack, ", ")).Hintf("remove this include")
	case r.ws.Exists(file):
		r.read(file)
	case !optional:
		r.ws.Diags.Errorf(pos, "no options file %s", file).Hintf("make it, or write -include if it may be absent")
	}
}

func cutName(s string) (name, rest string) {
	for i, c := range []byte(s) {
		letter := c|0x20 >= 'a' && c|0x20 <= 'z'
		if !letter && (i == 0 || !strings.ContainsRune("0123456789_-.", rune(c))) {
			return s[:i], s[i:]
		}
	}
	return s, ""
}

// value expands the variables in text and splits it into words.
func (r *reader) value(text string, pos diag.Pos) variable {
	var v variable
	for {
		before, after, found := strings.Cut(text, "$")
		if v.text = append(v.text, before...); !found {
			break
		}
		name, rest, ok := cutReference(after)
		if text = rest; !ok {
			r.ws.Diags.Errorf(pos, "a reference to a variable is not closed").Hintf("write $(NAME), or $$ for a dollar sign")
			return variable{}
		}
		known, set := r.byName[name]
		if name == "$" {
			known.text = []byte(name)
		} else if !set {
			r.ws.Diags.Warnf(pos, "the variable %s is not set", name).Hintf("set it in this file: the environment is not read")
		}
		if !r.grow(len(known.text), pos) {
			return variable{}
		}
		v.text = append(v.text, known.text...)
	}
	var err error
	if v.words, err = splitWords(string(v.text)); err != nil {
		r.ws.Diags.Errorf(pos, "%v", err).Hintf("close it on this line")
	}
	return v
}

// grow counts text that a variable or an include brings in, and reports whether it is within the limit.
func (r *reader) grow(size int, pos diag.Pos) bool {
	within := r.expanded <= maxExpansion
	if r.expanded += size; within && r.expanded > maxExpansion {
		r.ws.Diags.Errorf(pos, "variables and includes expand to more than %d MiB", maxExpansion>>20).Hintf("look for a variable that is added to itself")
	}
	return r.expanded <= maxExpansion
}

func cutReference(s string) (name, rest string, ok bool) {
	if s == "" {
		return "", "", false
	}
	closer := map[byte]string{'(': ")", '{': "}"}[s[0]]
	if closer == "" {
		return s[:1], s[1:], true
	}
	name, rest = cutName(s[1:])
	rest, ok = strings.CutPrefix(rest, closer)
	return name, rest, ok && name != ""
}

// splitWords splits at blanks outside double quotes. A backslash escapes a quote, and outside quotes itself.
func splitWords(text string) ([]string, error) {
	var words []string
	var word []byte
	inWord, inQuotes := false, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\' && i+1 < len(text):
			if i++; text[i] != '"' && (inQuotes || text[i] != '\\') {
				word = append(word, c)
			}
			word, inWord = append(word, text[i]), true
		case c == '"':
			inQuotes, inWord = !inQuotes, true
		case inQuotes || strings.IndexByte(blanks, c) < 0:
			word, inWord = append(word, c), true
		case inWord:
			words, word, inWord = append(words, string(word)), word[:0], false
		}
	}
	if inQuotes {
		return nil, errors.New("a string is not closed")
	}
	if inWord {
		words = append(words, string(word))
	}
	return words, nil
}
