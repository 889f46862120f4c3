// Package shell splits words, and quotes them for a POSIX shell.
package shell

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Split splits a value at blanks. Single or double quotes keep a word together; nothing else is special.
func Split(value string) ([]string, error) {
	var words []string
	var word []byte
	var quote byte
	inWord := false
	for _, c := range []byte(value) {
		switch {
		case quote != 0 && c == quote:
			quote = 0
		case quote == 0 && (c == '"' || c == '\''):
			quote, inWord = c, true
		case quote == 0 && (c == ' ' || c == '\t'):
			if inWord {
				words = append(words, string(word))
			}
			word, inWord = word[:0], false
		default:
			word, inWord = append(word, c), true
		}
	}
	if quote != 0 {
		return nil, fmt.Errorf("a %c is not closed", quote)
	}
	if inWord {
		words = append(words, string(word))
	}
	return words, nil
}

// Quote spells words so that a shell takes each as it is.
func Quote(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if quoted[i] = word; word == "" || strings.ContainsFunc(word, func(r rune) bool { return !inName(r) && !strings.ContainsRune("/:,@%", r) && (r != '=' || i == 0) }) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

// Names returns the words of a script that could name a program or a file, each once.
func Names(script string) []string {
	names := strings.FieldsFunc(script, func(r rune) bool { return !inName(r) && r != '/' && r < utf8.RuneSelf })
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name[0] == '-' })
}

func inName(r rune) bool {
	return r < utf8.RuneSelf && (unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("._+-", r))
}
