package lang

import (
	"errors"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"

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

// Overrides answers for the resolve, resolve_regexp and prefix directives of one language.
// It is safe for concurrent use.
type Overrides struct {
	Language string
	tables   sync.Map // of *overrideTable by *workspace.Settings
}

type overrideTable struct {
	exact    map[string]string
	patterns []*regexp.Regexp
	labels   []string
}

// Resolve applies the resolve and resolve_regexp directives, which come before a language's own rules.
func (o *Overrides) Resolve(s *workspace.Settings, name string) (Override, bool) {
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

// Prefix applies the prefix directives to a dotted name that the workspace does not hold. The longest wins.
// With "Ext @ext//src", Ext.A.B is @ext//src/A:B. With a target, "Ext @ext//:all", it is that target.
func (o *Overrides) Prefix(s *workspace.Settings, name string) (Override, bool) {
	label, longest := "", -1
	for _, d := range s.List(o.Language + "_prefix") {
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

func (o *Overrides) table(s *workspace.Settings) *overrideTable {
	if cached, ok := o.tables.Load(s); ok {
		return cached.(*overrideTable)
	}
	table := &overrideTable{exact: map[string]string{}}
	for _, d := range s.List("resolve") {
		if name, label, err := ParseResolve(d, o.Language); err == nil && name != "" {
			table.exact[name] = label
		}
	}
	for _, d := range s.List("resolve_regexp") {
		if pattern, label, err := ParseResolve(d, o.Language); err == nil && pattern != "" {
			table.patterns, table.labels = append(table.patterns, regexp.MustCompile(pattern)), append(table.labels, label)
		}
	}
	o.tables.Store(s, table)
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
func Unresolved(ws *workspace.Workspace, language string, pos diag.Pos, format string, args ...any) *diag.Diagnostic {
	switch ws.Settings(path.Dir(pos.File)).Value(language + "_unresolved") {
	case "ignore":
		return diag.Errorf(pos, format, args...)
	case "warn":
		return ws.Diags.Warnf(pos, format, args...)
	}
	return ws.Diags.Errorf(pos, format, args...)
}
