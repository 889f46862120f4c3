package workspace

import (
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
)

// A Directive is one "# gazelle:key value" line.
type Directive struct {
	Key, Value string
	Dir        string // the directory that it was written in; paths in Value are relative to it
	Pos        diag.Pos
}

// Settings are the directives in force in a directory: its own, and those of the directories above.
// Directories that add none share their parent's Settings, so a *Settings can key a cache.
type Settings struct {
	byKey map[string][]Directive
}

func (s *Settings) with(directives []Directive) *Settings {
	if len(directives) == 0 {
		return s
	}
	next := &Settings{byKey: make(map[string][]Directive, len(s.byKey))}
	for key, list := range s.byKey {
		next.byKey[key] = slices.Clip(list)
	}
	for _, d := range directives {
		next.byKey[d.Key] = append(next.byKey[d.Key], d)
	}
	return next
}

// Get returns the last directive for a key. An empty value unsets the key.
func (s *Settings) Get(key string) (Directive, bool) {
	if list := s.byKey[key]; len(list) > 0 && list[len(list)-1].Value != "" {
		return list[len(list)-1], true
	}
	return Directive{}, false
}

// Value returns the last value of a key, or "".
func (s *Settings) Value(key string) string {
	d, _ := s.Get(key)
	return d.Value
}

// List returns the directives for a key that adds up, outermost first. An empty value clears the list.
func (s *Settings) List(key string) []Directive {
	list := s.byKey[key]
	for i := len(list) - 1; i >= 0; i-- {
		if list[i].Value == "" {
			return list[i+1:]
		}
	}
	return list
}

// Own returns the directives for a key that are written in dir itself.
func (s *Settings) Own(key, dir string) []Directive {
	return slices.DeleteFunc(slices.Clone(s.byKey[key]), func(d Directive) bool { return d.Dir != dir })
}

// Enabled reports whether a language is on: by its own switch, and by Gazelle's lang directive.
func (s *Settings) Enabled(language string) bool {
	if only := s.Value("lang"); only != "" && !slices.Contains(strings.Split(only, ","), "nyala") {
		return false
	}
	return s.Value(language+"_enabled") != "false"
}

// Matches reports whether one of the glob patterns given for a key matches a file.
func (s *Settings) Matches(key, file string) bool {
	var patterns []string
	for _, d := range s.List(key) {
		patterns = append(patterns, d.pattern())
	}
	return matchesAny(patterns, file)
}

// MatchesFile reports whether a glob pattern in the directive's value matches a file.
func (d Directive) MatchesFile(pattern, file string) bool {
	d.Value = pattern
	return matchesAny([]string{d.pattern()}, file)
}

// patterns serves Gazelle's own keys, which cannot be cleared: an empty value means the directory itself.
func (s *Settings) patterns(key string) []string {
	var patterns []string
	for _, d := range s.byKey[key] {
		patterns = append(patterns, d.pattern())
	}
	return patterns
}

var globEscaper = strings.NewReplacer(`\`, `\\`, `*`, `\*`, `?`, `\?`, `[`, `\[`, `{`, `\{`)

func (d Directive) pattern() string {
	return path.Join(globEscaper.Replace(d.Dir), d.Value)
}

// DirectivesFor returns the workspace's directives with one key.
func (w *Workspace) DirectivesFor(key string) []Directive {
	var all []Directive
	for _, dir := range w.Dirs {
		all = append(all, dir.Settings.Own(key, dir.Path)...)
	}
	return all
}

// Directives returns every directive of the workspace, each once.
func (w *Workspace) Directives() []Directive {
	var all []Directive
	for _, dir := range w.Dirs {
		for _, list := range dir.Settings.byKey {
			for i := len(list) - 1; i >= 0 && list[i].Dir == dir.Path; i-- {
				all = append(all, list[i])
			}
		}
	}
	return all
}
