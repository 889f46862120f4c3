package makevars

import (
	"strings"

	"github.com/nyala/nyala/internal/diag"
)

// A Text is pieces of makefiles, one after the other.
type Text []diag.Word

// escaped returns a text that expands to t.
func (t Text) escaped() Text {
	out := make(Text, len(t))
	for i, piece := range t {
		out[i] = diag.Word{Text: strings.ReplaceAll(piece.Text, "$", "$$"), Pos: piece.Pos}
	}
	return out
}

// String joins the pieces.
func (t Text) String() string { return strings.Join(diag.Texts(t), "") }

// Words splits a text as the shell does. Each word has the place of its first character.
func (t Text) Words() (words []diag.Word) {
	var word []byte
	var pos diag.Pos
	var quote byte
	open, escaped := false, false
	for _, piece := range append(t[:len(t):len(t)], diag.Word{}) {
		for _, c := range []byte(piece.Text) {
			if !open {
				pos = piece.Pos
			}
			switch {
			case escaped:
				word, escaped = append(word, c), false
			case c == '\\' && quote != '\'':
				open, escaped = true, true
			case c == quote:
				quote = 0
			case quote == 0 && (c == '\'' || c == '"'):
				open, quote = true, c
			case quote == 0 && (c == ' ' || c == '\t'):
				if open {
					words = append(words, diag.Word{Text: string(word), Pos: pos})
				}
				word, open = word[:0], false
			default:
				word, open = append(word, c), true
			}
		}
	}
	if open {
		words = append(words, diag.Word{Text: string(word), Pos: pos})
	}
	return words
}
