package diag

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// A View says how diagnostics are shown.
type View struct {
	// With a Root, each place is shown as the path that leads there from Dir, or in full if there is no Dir.
	Root, Dir string
	// AllPlaces shows every diagnostic, and not one for each cause.
	AllPlaces bool
}

// Format gives the messages, each ending in a newline.
func (v View) Format(sorted []*Diagnostic) string {
	var b strings.Builder
	for _, group := range ByCause(sorted) {
		shown := *group[0]
		shown.Pos, shown.Notes = v.Place(shown.Pos), slices.Clip(shown.Notes)
		if rest := group[1:]; v.AllPlaces {
			for _, d := range rest {
				shown.Notef("%s: %s", v.Place(d.Pos), d.Message)
			}
		} else if len(rest) > 0 {
			files := slices.CompactFunc(slices.Clone(rest), func(a, b *Diagnostic) bool { return a.Pos.File == b.Pos.File })
			shown.Notef("and %s in %s, which --all-places lists", Count(len(rest), "more place"), Count(len(files), "file"))
		}
		b.WriteString(shown.Error() + "\n")
	}
	return b.String()
}

// Place spells a position for the reader.
func (v View) Place(pos Pos) Pos {
	if pos.File == "" || v.Root == "" || filepath.IsAbs(pos.File) {
		return pos
	}
	pos.File = filepath.Join(v.Root, pos.File)
	if rel, err := filepath.Rel(v.Dir, pos.File); err == nil {
		pos.File = filepath.ToSlash(rel)
	}
	return pos
}

// ByCause groups diagnostics, in the order of each group's first.
func ByCause(list []*Diagnostic) [][]*Diagnostic {
	var groups [][]*Diagnostic
	index := map[[2]string]int{}
	for _, d := range list {
		key := [2]string{d.Severity(), d.Cause}
		i, known := index[key]
		if !known || d.Cause == "" {
			i, index[key], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], d)
	}
	return groups
}

// Count gives a number with its noun, as in "2 files".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
