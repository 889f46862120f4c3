package dune

import (
	"cmp"
	"path"
	"runtime"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/workspace"
)

// maxWords limits the flags and modules in the lists of one directory, which :standard could double at each level.
const maxWords = 1 << 20

// matches evaluates dune's language of predicates for a name. standard is the answer of :standard.
func matches(items []*sexp, name string, standard bool) bool {
	one := func(s *sexp) bool { return matches([]*sexp{s}, name, standard) }
	found := false
	for i, item := range items {
		switch {
		case item.head() == "and":
			found = found || !slices.ContainsFunc(item.rest(), func(s *sexp) bool { return !one(s) })
		case item.head() == "or":
			found = found || slices.ContainsFunc(item.rest(), one)
		case item.head() == "not":
			found = found || !matches(item.rest(), name, standard)
		case item.isList:
			found = found || matches(item.items, name, standard)
		case item.Text == ":standard":
			found = found || standard
		case item.Text == `\` && !item.quoted:
			return found && !matches(items[i+1:], name, standard)
		default:
			found = found || doublestar.MatchUnvalidated(item.Text, name)
		}
	}
	return found
}

// set evaluates dune's language of ordered sets.
func (d *dir) set(items []*sexp, standard []diag.Word) []diag.Word {
	var words []diag.Word
	for i, item := range items {
		before := len(words)
		switch {
		case item.head() == ":include" && len(item.items) == 2:
			if file, ok := d.input(item.items[1].Pos, d.text(item.items[1])); ok {
				words = append(words, d.set(d.parse(file).items, standard)...)
			}
		case item.isList:
			words = append(words, d.set(item.items, standard)...)
		case item.Text == ":standard" && !item.quoted:
			words = append(words, standard...)
		case item.Text == `\` && !item.quoted:
			without := map[string]bool{}
			for _, w := range d.set(items[i+1:], standard) {
				without[w.Text] = true
			}
			return slices.DeleteFunc(words, func(w diag.Word) bool { return without[w.Text] })
		default:
			words = append(words, diag.Words(item.Pos, d.values(item)...)...)
		}
		if !item.isList {
			d.words += len(words) - before
		}
		if d.words > maxWords {
			d.notes.Errorf(item.Pos, "the lists of this directory have more than %d words", maxWords)
			return nil
		}
	}
	return words
}

// input returns the path of a file that a stanza reads, if that is there.
func (d *dir) input(pos diag.Pos, name string) (string, bool) {
	file := path.Join(d.path, name)
	if workspace.Inside(file) && d.ws.Recipe(file) == nil {
		d.dir(path.Dir(file)).offer(func(target string) bool { return target == file })
	}
	if !workspace.Inside(file) || !d.ws.Exists(file) {
		d.notes.Errorf(pos, "%s is not in the workspace, and no rule makes it", file).Hintf("create it, or correct the name")
		return "", false
	}
	if len(d.files) > maxIncludes {
		d.notes.Errorf(pos, "more than %d files are included", maxIncludes)
		return "", false
	}
	return file, true
}

// values is expand, and reports a variable that cannot be known.
func (d *dir) values(atom *sexp) []string {
	values, unknown := d.expand(atom)
	if unknown != "" {
		d.notes.Errorf(atom.Pos, "Nyala cannot evaluate %%{%s}", unknown).Hintf("write the value out")
	}
	return values
}

func (d *dir) text(atom *sexp) string { return strings.Join(d.values(atom), " ") }

// expand replaces the variables of an atom. One that is the whole of an unquoted atom may give any number of words.
func (d *dir) expand(atom *sexp) (values []string, unknown string) {
	var b strings.Builder
	for rest := atom.Text; ; {
		before, after, opened := strings.Cut(rest, "%{")
		if _, plain := slices.BinarySearch(atom.plain, len(atom.Text)-len(after)-len("%{")); opened && plain {
			b.WriteString(before + "%{")
			rest = after
			continue
		}
		name, after, closed := strings.Cut(after, "}")
		if !opened || !closed {
			return []string{b.String() + rest}, ""
		}
		value, known := d.variable(atom.Pos, name)
		if !known || b.Len() > workspace.MaxPackageFileSize {
			return nil, name
		}
		if len(name)+len("%{}") == len(atom.Text) && !atom.quoted {
			return value, ""
		}
		b.WriteString(before + strings.Join(value, " "))
		rest = after
	}
}

func (d *dir) variable(pos diag.Pos, name string) ([]string, bool) {
	kind, arg, _ := strings.Cut(name, ":")
	one := func(value string) ([]string, bool) { return []string{value}, value != "" }
	switch modern(kind) {
	case "read", "read-lines", "read-strings":
		file, ok := d.input(pos, arg)
		if !ok {
			return nil, true
		}
		data, _ := d.read(file)
		if kind == "read" {
			return []string{string(data)}, true
		}
		var lines []string
		for line := range strings.Lines(string(data)) {
			lines = append(lines, strings.TrimRight(line, "\r\n"))
		}
		return lines, kind == "read-lines" || !strings.Contains(string(data), `\`)
	case "env":
		variable, otherwise, _ := strings.Cut(arg, "=")
		return []string{cmp.Or(d.ws.Host.Getenv(variable), otherwise)}, true
	case "rocq":
		parts := append(strings.FieldsFunc(d.version(), func(r rune) bool { return r == '.' || r == '+' || r == '~' }), "", "")
		return one(map[string]string{"version": d.version(), "version.major": parts[0], "version.minor": parts[1]}[arg])
	case "profile":
		return one(d.profile())
	case "context_name":
		return one("default")
	case "dep":
		return one(arg)
	case "project_root":
		return one(workspace.Rel(d.path, d.above()[len(d.above())-1].path))
	case "os_type":
		return one(cmp.Or(map[string]string{"windows": "Win32"}[runtime.GOOS], "Unix"))
	case "system":
		return one(map[string]string{"linux": "linux", "darwin": "macosx"}[runtime.GOOS])
	case "architecture":
		return one(map[string]string{"amd64": "amd64", "arm64": "arm64"}[runtime.GOARCH])
	}
	return nil, false
}

// holds evaluates a condition. It returns the name of a variable that keeps it from being decided.
func (d *dir) holds(s *sexp) (yes bool, unknown string) {
	args := s.rest()
	switch op := s.head(); {
	case !s.isList:
		values, unknown := d.expand(s)
		return slices.Equal(values, []string{"true"}), unknown
	case op == "not" && len(args) == 1:
		yes, unknown = d.holds(args[0])
		return !yes, unknown
	case op == "and" || op == "or":
		for _, arg := range args {
			yes, open := d.holds(arg)
			if open == "" && yes == (op == "or") {
				return yes, ""
			}
			unknown = cmp.Or(unknown, open)
		}
		return op == "and", unknown
	case len(args) == 2:
		a, openA := d.expand(args[0])
		b, openB := d.expand(args[1])
		order := slices.Compare(a, b)
		if yes, known := map[string]bool{"=": order == 0, "<>": order != 0, "<": order < 0, "<=": order <= 0, ">": order > 0, ">=": order >= 0}[op]; known {
			return yes, cmp.Or(openA, openB)
		}
	}
	return false, "(" + s.head() + ")"
}

// enabled applies a stanza's enabled_if. One that cannot be decided is taken to hold.
func (d *dir) enabled(stanza *sexp) bool {
	field := stanza.field("enabled_if")
	if len(field.rest()) != 1 {
		return true
	}
	yes, unknown := d.holds(field.items[1])
	if unknown != "" {
		d.notes.Warnf(field.Pos, "Nyala cannot decide this condition, which rests on %s, and takes it to hold", unknown).
			Hintf("if it does not, leave the directory out with an exclude directive")
	}
	return yes || unknown != ""
}
