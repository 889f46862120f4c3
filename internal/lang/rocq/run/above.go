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
		if _, above := workspace.Below(b.Dir, root); above && !workspace.Inside(b.Dir) {
			to := path.Join(aboveDir, strconv.Itoa(i))
			if err := s.likeness(b.Dir, to, []string{root}); err != nil {
				return nil, err
			}
			hidden.Bindings[i].Dir = s.Path(to)
		}
	}
	return &hidden, nil
}

// hideOwn does the same for the roots of libraries that lead to the workspace's own directories.
func (s *stage) hideOwn() error {
	var hidden []string
	for _, dir := range s.installation.Hidden {
		hidden = append(hidden, step.Abs(dir))
	}
	for i, root := range s.installation.Roots {
		if root = step.Abs(root); leadsTo(root, hidden) {
			to := path.Join(aboveDir, "root"+strconv.Itoa(i))
			if err := s.likeness(root, to, hidden); err != nil {
				return err
			}
			s.installation.Roots[i] = s.Path(to)
		}
	}
	return nil
}

func leadsTo(dir string, others []string) bool {
	return slices.ContainsFunc(others, func(other string) bool {
		_, below := workspace.Below(dir, other)
		return below
	})
}

// likeness stages links to all that is in an absolute directory, except the hidden directories below it.
func (s *stage) likeness(from, to string, hidden []string) error {
	if err := s.Mkdir(to); err != nil || slices.Contains(hidden, from) {
		return err
	}
	entries, err := os.ReadDir(from)
	for i := 0; err == nil && i < len(entries); i++ {
		file, staged := filepath.Join(from, entries[i].Name()), path.Join(to, entries[i].Name())
		if leadsTo(file, hidden) {
			err = s.likeness(file, staged, hidden)
		} else {
			err = s.Link(file, staged)
		}
	}
	return err
}

// deepen makes room for some levels of directories above the workspace root. Nothing must have been staged in the tree.
func (s *stage) deepen(levels int) {
	s.tree = treeDir + strings.Repeat("/_", levels)
	s.Stands(s.tree, ".")
}
