package run

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// height returns how many directories above the workspace root the highest of some paths starts.
func height(paths ...string) (levels int) {
	for _, file := range paths {
		levels = max(levels, strings.Count("/"+path.Clean(file)+"/", "/.."))
	}
	return levels
}

// hideWorkspace returns options in which each bound directory above the workspace is replaced by a likeness
// without the workspace, whose old objects the compiler would otherwise find.
func (s *stage) hideWorkspace(o *project.Options) (*project.Options, error) {
	root, hidden := step.Abs("."), *o
	hidden.Bindings = slices.Clone(o.Bindings)
	for i, b := range o.Bindings {
		rel, above := workspace.Below(b.Dir, root)
		if !above || workspace.Inside(b.Dir) {
			continue
		}
		from, to := b.Dir, path.Join(aboveDir, strconv.Itoa(i))
		hidden.Bindings[i].Dir = s.Path(to)
		if err := s.Mkdir(to); err != nil {
			return nil, err
		}
		for next := range strings.SplitSeq(rel, "/") {
			entries, err := os.ReadDir(from)
			for _, e := range entries {
				if err == nil && e.Name() != next {
					err = s.Link(filepath.Join(from, e.Name()), path.Join(to, e.Name()))
				}
			}
			if err != nil {
				return nil, err
			}
			from, to = filepath.Join(from, next), path.Join(to, next)
		}
	}
	return &hidden, nil
}
