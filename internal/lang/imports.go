package lang

import (
	"errors"
	"iter"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/workspace"
)

// An Override is the answer of a directive to an import.
type Override struct {
	Label string // absolute
	// Stem is the label as a path, if it is of this repository: a/b for //a:b. A language that has a module
	// with that stem takes the import to be of that module, so that Ninja follows the directive too.
	Stem string
}

// Imports is what the resolvers of all languages share: the directives that settle an import,
// and the way to report one that is found nowhere.
type Imports struct {
	// Learn, if set, is the remedy of having Nyala learn a build that it cannot read.
	Learn string

	ws       *workspace.Workspace
	language string
	tables   map[*workspace.Settings]*overrideTable
	foreign  map[string]string   // labels by name
	guesses  map[string]*guesses // by project
	searches int
	clues    *clues
}

// NewImports returns the Imports of one language.
func NewImports(ws *workspace.Workspace, language string) *Imports {
	return &Imports{ws: ws, language: language, tables: map[*workspace.Settings]*overrideTable{}, guesses: map[string]*guesses{}}
}

type overrideTable struct {
	exact    map[string]string
	patterns []*regexp.Regexp
	labels   []string
}

// Resolve applies the resolve and resolve_regexp directives, which come before a language's own rules.
func (o *Imports) Resolve(s *workspace.Settings, name string) (Override, bool) {
	if len(s.List("resolve")) == 0 && len(s.List("resolve_regexp")) == 0 {
		return Override{}, false
	}
	table := o.table(s)
	if label, ok := table.exact[name]; ok {
		return newOverride(label), true
	}
	for i, re := range slices.Backward(table.patterns) {
		if re.MatchString(name) {
			label := table.labels[i]
			if strings.Contains(label, "$") {
				label = re.ReplaceAllString(name, label)
			}
			return newOverride(label), true
		}
	}
	return Override{}, false
}

// Steered reports whether any directive could settle an import.
func (o *Imports) Steered(s *workspace.Settings) bool {
	return len(s.List("resolve"))+len(s.List("resolve_regexp"))+len(s.List(o.language+"_prefix")) > 0
}

// Prefix applies the prefix directives to a dotted name that the workspace does not hold. The longest wins.
// With "Ext @ext//src", Ext.A.B is @ext//src/A:B. With a target, "Ext @ext//:all", it is that target.
func (o *Imports) Prefix(s *workspace.Settings, name string) (Override, bool) {
	label, longest := "", -1
	for _, d := range s.List(o.language + "_prefix") {
		words := strings.Fields(d.Value)
		if len(words) != 2 || len(words[0]) < longest || !strings.HasPrefix(name+".", words[0]+".") {
			continue
		}
		label, longest = words[1], len(words[0])
		if repo, pkg, _ := strings.Cut(label, "//"); !strings.Contains(pkg, ":") {
			rest := name[strings.LastIndexByte(name, '.')+1:]
			if name != words[0] {
				rest = strings.ReplaceAll(name[longest+1:], ".", "/")
			}
			dir, base := path.Split(path.Join(pkg, rest))
			label = repo + "//" + strings.TrimSuffix(dir, "/") + ":" + base
		}
	}
	return newOverride(label), longest >= 0
}

// Foreign finds a module of another repository by its dotted name. It comes after Prefix.
func (o *Imports) Foreign(name string) (Override, bool) {
	if o.foreign == nil {
		o.foreign = map[string]string{}
		for _, m := range slices.Backward(o.ws.Foreign(o.language)) {
			o.foreign[unescaper.Replace(m.Name)] = m.Label
		}
	}
	label, found := o.foreign[name]
	return Override{Label: label}, found
}

// unescaper drops the brackets that a part of a name may be written in.
var unescaper = strings.NewReplacer("{|", "", "|}", "")

func (o *Imports) table(s *workspace.Settings) *overrideTable {
	if cached := o.tables[s]; cached != nil {
		return cached
	}
	table := &overrideTable{exact: map[string]string{}}
	for _, d := range s.List("resolve") {
		if name, label, err := ParseResolve(d, o.language); err == nil && name != "" {
			table.exact[name] = label
		}
	}
	for _, d := range s.List("resolve_regexp") {
		if pattern, label, err := ParseResolve(d, o.language); err == nil && pattern != "" {
			table.patterns, table.labels = append(table.patterns, regexp.MustCompile(pattern)), append(table.labels, label)
		}
	}
	o.tables[s] = table
	return table
}

// ParseResolve reads a resolve or resolve_regexp directive. The name is empty if it is for another language.
func ParseResolve(d workspace.Directive, language string) (name, label string, err error) {
	words := strings.Fields(d.Value)
	if len(words) == 0 || words[0] != language {
		return "", "", nil
	}
	if len(words) != 3 && len(words) != 4 {
		return "", "", errors.New("it takes a language, an import and a label")
	}
	name, label = words[len(words)-2], words[len(words)-1]
	if !strings.ContainsAny(label, ":/@") {
		label = ":" + label
	}
	if label[0] == ':' {
		label = "/" + path.Clean("/"+d.Dir) + label
	}
	if err = checkLabels(label); err == nil && d.Key == "resolve_regexp" {
		_, err = regexp.Compile(name)
	}
	return name, label, err
}

func newOverride(label string) Override {
	o := Override{Label: label}
	if local, ok := strings.CutPrefix(strings.TrimLeft(label, "@"), "//"); ok {
		pkg, name, named := strings.Cut(local, ":")
		if !named {
			name = path.Base(pkg)
		}
		o.Stem = path.Join(pkg, name)
	}
	return o
}

// Unresolved reports an import that is found nowhere, as the language's unresolved directive
// says for the directory of the importing file. The caller adds a hint to the result.
// Unless that hint is a cause of its own, the places that lack the same thing are shown as one.
func (o *Imports) Unresolved(pos diag.Pos, format string, args ...any) *diag.Diagnostic {
	d := diag.Errorf(pos, format, args...)
	severity := o.ws.Settings(path.Dir(pos.File)).Value(o.language + "_unresolved")
	if d.Cause, d.Warning = d.Message, severity == "warn"; severity != "ignore" {
		o.ws.Diags.Add(d)
	}
	return d
}

// maxSearches bounds the searches for a near name, each of which may look at every module.
const maxSearches = 400

// Nearest is diag.Nearest, for as long as that keeps a run linear in its input.
func (o *Imports) Nearest(name string, candidates iter.Seq[string]) (string, bool) {
	if o.searches++; o.searches > maxSearches {
		return "", false
	}
	return diag.Nearest(name, candidates)
}
