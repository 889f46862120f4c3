package lang

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/host"
)

// Roots are the absolute directories that hold installed libraries, in the order of search.
type Roots []string

// Dir returns the directory with a name in the first root that has one, or "".
func (r Roots) Dir(h *host.Host, name string) string {
	for _, root := range r {
		if dir := filepath.Join(root, name); h.Stat(dir).IsDir() {
			return dir
		}
	}
	return ""
}

// Names lists the entries of the roots that end in a suffix, without it.
func (r Roots) Names(h *host.Host, suffix string) []string {
	var names []string
	for _, root := range r {
		entries, _ := h.ReadDir(root) // a root need not exist
		for _, e := range entries {
			if name, ok := strings.CutSuffix(e.Name(), suffix); ok {
				names = append(names, name)
			}
		}
	}
	return names
}

// Files lists the files below the roots that end in one of the suffixes.
func (r Roots) Files(h *host.Host, suffixes ...string) []string {
	var files []string
	for _, root := range r {
		files = append(files, h.Tree(root, suffixes...)...)
	}
	return files
}

// LeadsBack returns the workspace's modules that an installed one reaches through installed ones alone.
func LeadsBack[T comparable](start T, deps func(T) []T, own func(T) bool) []T {
	return slices.DeleteFunc(graph.Closure([]T{start}, func(m T) []T {
		if own(m) {
			return nil
		}
		return deps(m)
	}), func(m T) bool { return !own(m) })
}
