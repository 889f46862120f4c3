package lang

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/shell"
	"github.com/nyala/nyala/internal/workspace"
)

// A Directive describes one setting. Its key is the language's name, an underscore and Noun.
type Directive struct {
	Noun string
	Help string
	// Check refuses a bad value. It may be nil, and is not called for an empty value.
	Check func(value string) error
	// Flag, if set, is a command-line flag that gives the directive at the root. It may be repeated.
	Flag, Shorthand string
	// FromFlag makes the paths in a flag's value independent of the working directory. It may be nil.
	FromFlag func(value, workDir string) string
}

// PathFromFlag is the FromFlag of a value that is one path.
func PathFromFlag(value, workDir string) string { return workspace.AbsFrom(workDir, value) }

// OneOf returns a Check that accepts the given values.
func OneOf(values ...string) func(string) error {
	return func(value string) error {
		if !slices.Contains(values, value) {
			return fmt.Errorf("it takes one of: %s", strings.Join(values, ", "))
		}
		return nil
	}
}

var commonDirectives = []Directive{
	{Noun: "enabled", Help: "false turns the language off", Check: OneOf("true", "false")},
	{Noun: "unresolved", Help: "what an import that is found nowhere gives", Check: OneOf("error", "warn", "ignore")},
	{Noun: "flags", Help: "extra flags for the compiler", Check: func(v string) error { _, err := SplitWords(v); return err }},
	{Noun: "visibility", Help: "the visibility of the targets", Check: checkLabels},
	{Noun: "prefix", Help: "a logical prefix, and the package of another repository that holds it", Check: checkPrefix},
	{Noun: "heavy", Help: "a pattern of sources that need much memory"},
	{Noun: "env", Help: "variables that reach the compiler", Check: checkVariables},
}

// AllDirectives returns the language's directives by key, the common ones included.
func (l *Language) AllDirectives() map[string]Directive {
	all := map[string]Directive{}
	for _, d := range slices.Concat(commonDirectives, l.Directives) {
		all[l.Name+"_"+d.Noun] = d
	}
	return all
}

var labelPattern = regexp.MustCompile(`^(@@?[\w.~+-]*)?//[^:]*(:[^:]+)?$|^:[^:]+$|^@[\w.~+-]+$`)

func checkLabels(value string) error {
	for _, word := range strings.Fields(value) {
		if !labelPattern.MatchString(word) {
			return fmt.Errorf("%s is not a label", word)
		}
	}
	return nil
}

func checkVariables(value string) error {
	words, err := SplitWords(value)
	for _, word := range words {
		name, _, _ := strings.Cut(word, "=")
		if name == "" || strings.Trim(strings.ToUpper(name), "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_") != "" {
			return errors.New("it takes the names of variables, each alone or as NAME=value")
		} else if name == "HOME" || name == "TMPDIR" {
			return fmt.Errorf("each step has a %s of its own", name)
		}
	}
	return err
}

// Environment returns the variables that directives pass to the compiler in a directory, as NAME=value.
func Environment(ws *workspace.Workspace, s *workspace.Settings, language string) (env []string) {
	for _, d := range s.List(language + "_env") {
		words, _ := SplitWords(d.Value) // a bad value has been reported
		for _, word := range words {
			if strings.Contains(word, "=") {
				env = append(env, word)
			} else if value := ws.Host.Getenv(word); value != "" {
				env = append(env, word+"="+value)
			}
		}
	}
	return env
}

func checkPrefix(value string) error {
	words := strings.Fields(value)
	if len(words) != 2 || !labelPattern.MatchString(words[1]) || !strings.Contains(words[1], "//") {
		return errors.New("it takes a logical prefix and a package, as in: Ext @ext//theories")
	}
	return nil
}

// Flags returns the extra compiler flags that directives give in a directory.
func Flags(s *workspace.Settings, language string) []string {
	var flags []string
	for _, d := range s.List(language + "_flags") {
		words, _ := SplitWords(d.Value) // a bad value has been reported
		flags = append(flags, words...)
	}
	return flags
}

// SplitWords splits the value of a directive.
func SplitWords(value string) ([]string, error) { return shell.Split(value) }
