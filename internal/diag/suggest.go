package diag

import (
	"iter"
	"strings"
)

// Nearest returns the candidate that name most likely misspells, if any is close.
// Names with other numbers in them are a series, and no slip. Of equally close ones it returns the first in sort order.
func Nearest(name string, candidates iter.Seq[string]) (string, bool) {
	best, found := "", false
	limit := min(1+len(name)/10, 2, len(name)/3)
	want := strings.ToLower(name)
	for c := range candidates {
		if len(c) > len(name)+limit || len(name) > len(c)+limit {
			continue
		}
		if d := distance(want, strings.ToLower(c)); (d < limit || d == limit && (!found || c < best)) && digits(c) == digits(name) {
			best, found, limit = c, true, d
		}
	}
	return best, found
}

func digits(name string) string {
	return strings.Join(strings.FieldsFunc(name, func(r rune) bool { return r < '0' || r > '9' }), "")
}

// distance counts the insertions, deletions, replacements and swaps that turn a into b.
func distance(a, b string) int {
	n := len(b) + 1
	rows := make([]int, 3*n)
	older, old, row := rows[:n], rows[n:2*n], rows[2*n:]
	for j := range old {
		old[j] = j
	}
	for i := 1; i <= len(a); i++ {
		row[0] = i
		for j := 1; j < n; j++ {
			replace := old[j-1]
			if a[i-1] != b[j-1] {
				replace++
			}
			row[j] = min(old[j]+1, row[j-1]+1, replace)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
		older, old, row = old, row, older
	}
	return old[len(b)]
}
