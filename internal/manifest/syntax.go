package manifest

import (
	"bytes"
	"strings"

	"github.com/nyala/nyala/internal/plan"
)

// A writer produces Ninja's syntax.
type writer struct {
	bytes.Buffer
}

var (
	pathEscaper  = strings.NewReplacer("$", "$$", " ", "$ ", ":", "$:")
	valueEscaper = strings.NewReplacer("$", "$$")
)

// paths writes a separator such as "|", unless it is empty, and then paths. It writes nothing for no paths.
// A path that starts with the output directory is made relative to it.
func (w *writer) paths(separator string, paths ...string) {
	if separator != "" && len(paths) > 0 {
		w.WriteByte(' ')
		w.WriteString(separator)
	}
	for _, path := range paths {
		w.WriteByte(' ')
		w.WriteString(pathEscaper.Replace(strings.TrimPrefix(path, plan.OutDir+"/")))
	}
}

// variable ends the current line, and writes a variable of an edge whose value is plain text.
func (w *writer) variable(name, value string) {
	for _, text := range [...]string{"\n  ", name, " = ", valueEscaper.Replace(value)} {
		w.WriteString(text)
	}
}
