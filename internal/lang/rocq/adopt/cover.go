package adopt

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/workspace"
)

// A cover finds few patterns that match some files and no others.
type cover struct {
	base string // the directory that the patterns start at
	// exceptions allows patterns that start with "!".
	exceptions bool
	wanted     map[string]bool
}

// minMatches is the fewest files for which a pattern is plainer than their names.
const minMatches = 3

// patterns returns the words for some files, among others that must not match. The exceptions come last.
func patterns(base string, files, others []string, exceptions bool) (words []string) {
	c := cover{base: base, exceptions: exceptions, wanted: map[string]bool{}}
	byExt := map[string][]string{}
	for _, file := range files {
		// No pattern matches a hidden file.
		if _, below := workspace.Below(base, file); !below || isHidden(file) || path.Ext(file) == "" {
			words = append(words, c.word(file, ""))
		} else {
			c.wanted[file], byExt[path.Ext(file)] = true, append(byExt[path.Ext(file)], file)
		}
	}
	for _, file := range others {
		if _, below := workspace.Below(base, file); below && !c.wanted[file] && byExt[path.Ext(file)] != nil {
			byExt[path.Ext(file)] = append(byExt[path.Ext(file)], file)
		}
	}
	for _, ext := range slices.Sorted(maps.Keys(byExt)) {
		taken, _ := c.below(base, slices.Compact(slices.Sorted(slices.Values(byExt[ext]))), "*"+workspace.Literal(ext), true)
		words = append(words, taken...)
	}
	slices.Sort(words)
	isException := func(word string) bool { return word[0] == '!' }
	return slices.Concat(slices.DeleteFunc(slices.Clone(words), isException), slices.DeleteFunc(words, func(word string) bool { return !isException(word) }))
}

func isHidden(file string) bool {
	return slices.ContainsFunc(strings.Split(file, "/"), workspace.Skipped)
}

func (c *cover) word(file, wildcard string) string {
	word := path.Join(workspace.Literal(workspace.Rel(c.base, file)), wildcard)
	if word[0] == '!' {
		return "./" + word
	}
	return word
}

// below returns the words for those of the sorted files below a directory that are wanted, or with want false for the others, and counts those files.
func (c *cover) below(dir string, files []string, star string, want bool) (words []string, count int) {
	var own, unwanted []string
	for rest := files; len(rest) > 0; {
		rel, _ := workspace.Below(dir, rest[0])
		if name, _, deeper := strings.Cut(rel, "/"); deeper {
			part := workspace.FilesBelow(rest, workspace.Join(dir, name))
			more, n := c.below(workspace.Join(dir, name), part, star, want)
			words, count, rest = append(words, more...), count+n, rest[len(part):]
			continue
		} else if c.wanted[rest[0]] == want {
			own = append(own, c.word(rest[0], ""))
		} else {
			unwanted = append(unwanted, c.word(rest[0], ""))
		}
		rest = rest[1:]
	}
	onlyOwn := count == 0
	count += len(own)
	words = append(words, c.shorter(own, len(own), c.word(dir, star), unwanted, want)...)
	switch {
	case onlyOwn:
	case count == len(files):
		words = c.shorter(words, count, c.word(dir, "**/"+star), nil, want)
	case c.exceptions && want:
		unwanted, _ = c.below(dir, files, star, false)
		words = c.shorter(words, count, c.word(dir, "**/"+star), unwanted, want)
	}
	return words, count
}

// shorter returns the words for count files, or a pattern and its exceptions if those are plainer.
func (c *cover) shorter(words []string, count int, pattern string, unwanted []string, want bool) []string {
	if count < minMatches || len(unwanted) > 0 && (!c.exceptions || !want) || 1+2*len(unwanted) >= len(words) {
		return words
	}
	words = []string{pattern}
	for _, word := range unwanted {
		words = append(words, "!"+word)
	}
	return words
}
