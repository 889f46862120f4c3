package adopt

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/workspace"
)

// These comments start the first and the last line of our part of a .nyala.
const (
	beginMark = "# Learnt by nyala adopt"
	endMark   = "# End of what nyala adopt"
)

// A settingsFile is a .nyala, of which only the lines from first up to end are ours.
type settingsFile struct {
	file, abs  string
	lines      []string // with their ends
	first, end int
}

func readSettings(ws *workspace.Workspace, dir string) (*settingsFile, error) {
	file := workspace.Join(dir, workspace.SettingsFile)
	s := &settingsFile{file: file, abs: ws.Abs(file)}
	data, err := os.ReadFile(s.abs)
	if errors.Is(err, fs.ErrNotExist) {
		return s, nil
	} else if err != nil {
		return nil, err
	}
	s.lines = slices.Collect(strings.Lines(string(data)))
	find := func(mark string, from int) int {
		for from < len(s.lines) && !strings.HasPrefix(strings.TrimPrefix(s.lines[from], diag.BOM), mark) {
			from++
		}
		return from
	}
	s.first = find(beginMark, 0)
	if s.end = find(endMark, s.first); s.end < len(s.lines) && find(beginMark, s.first+1) == len(s.lines) {
		s.end++
	} else if s.first < len(s.lines) {
		return nil, diag.Errorf(diag.Pos{File: file, Line: s.first + 1}, "the end of what nyala adopt wrote cannot be told").
			Hintf("remove the lines that it wrote, or have one line %q after them", endMark+" learnt.")
	}
	s.abs, err = filepath.EvalSymlinks(s.abs)
	return s, err
}

// isOurs reports whether a directive is in the part that we replace.
func (s *settingsFile) isOurs(pos diag.Pos) bool {
	return pos.File == s.file && s.first < pos.Line && pos.Line <= s.end
}

// write replaces our part, and reports whether that changed the file.
// A new part comes first, so that the user's flags follow the build's.
func (s *settingsFile) write(lines []string) (bool, error) {
	ours := beginMark + ", which rewrites this part. Put your own lines outside it.\n" + strings.Join(lines, "\n") + "\n" + endMark + " learnt.\n"
	if len(s.lines) > 0 && strings.HasSuffix(s.lines[0], "\r\n") {
		ours = strings.ReplaceAll(ours, "\n", "\r\n")
	}
	before, after := strings.Join(s.lines[:s.first], ""), strings.Join(s.lines[s.end:], "")
	if s.first == s.end {
		before, after = "", strings.TrimPrefix(before, diag.BOM)
	}
	return atomicfile.Write(s.abs, []byte(before+ours+after))
}

// quote spells words for a directive, in which only quotes are special.
func quote(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		switch quoted[i] = word; {
		case word != "" && !strings.ContainsAny(word, " \t'\""):
		case !strings.Contains(word, `"`):
			quoted[i] = `"` + word + `"`
		default:
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'"'"'`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
