package diag

// A Word is a piece of a file's text, with the place where it was written.
type Word struct {
	Text string
	Pos  Pos
}

// Words gives each of some texts one place.
func Words(pos Pos, texts ...string) []Word {
	words := make([]Word, len(texts))
	for i, text := range texts {
		words[i] = Word{text, pos}
	}
	return words
}

// Texts drops the places.
func Texts(words []Word) (texts []string) {
	for _, w := range words {
		texts = append(texts, w.Text)
	}
	return texts
}
