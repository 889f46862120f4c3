package resolve

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// guessBinding infers the bindings of a project in home from what its sources call each other. It may be "".
func (s *Sources) guessBinding(home string, files []string) string {
	byStem := map[string][]string{}
	for _, file := range files {
		rel, _ := workspace.Below(home, workspace.Stem(file))
		byStem[path.Base(rel)] = append(byStem[path.Base(rel)], rel)
	}
	votes, short := map[[2]string]bool{}, 0
	var mu sync.Mutex
	sample := files[:min(len(files), maxGuessed)]
	s.WS.Sift(sample, func(i int, data []byte, _ *diag.Diagnostic) {
		requests := scan.Source(sample[i], data).Requests
		mu.Lock()
		defer mu.Unlock()
		for _, req := range requests {
			matches := byStem[qualid.Last(req.Name)]
			if req.Kind != scan.Require || project.IsStandard(qualid.First(req.Written())) {
				continue
			}
			if len(matches) == 1 {
				rel := matches[0]
				if dir, logical, whole := align(rel, req.Written()); whole {
					votes[[2]string{dir, logical}] = true
				} else {
					short++
				}
			}
		}
	})
	flag := "-Q"
	if short > 0 {
		flag = "-R"
	}
	// A library is bound to the directory that holds all that is required under its name.
	dirs := map[string]string{}
	for vote := range votes {
		dir, logical := vote[0], vote[1]
		for known, ok := dirs[logical]; ok && !holds(dir, known); {
			dir = path.Dir(dir)
		}
		dirs[logical] = dir
	}
	if len(dirs) == 0 {
		return flag + " . Top"
	}
	// The line is offered only if it is short, binds no directory twice, and takes in every source.
	var line []string
	bound := slices.Collect(maps.Values(dirs))
	// A later binding wins, so the inner directories come last.
	for _, logical := range slices.SortedFunc(maps.Keys(dirs), func(a, b string) int { return cmp.Or(len(dirs[a])-len(dirs[b]), cmp.Compare(a, b)) }) {
		if slices.ContainsFunc(s.Projects, func(p *project.Project) bool { return qualid.First(p.Name) == logical }) {
			return "" // the sources are more likely a part of that project
		}
		line = append(line, flag, quoted(dirs[logical]), logical)
	}
	if len(dirs) > maxBindings || len(lang.Set(slices.Clone(bound))) < len(bound) || slices.ContainsFunc(files, func(file string) bool {
		return !slices.ContainsFunc(bound, func(dir string) bool { return holds(path.Join(home, dir), file) })
	}) {
		return ""
	}
	return strings.Join(line, " ")
}

const maxBindings = 8

func holds(dir, file string) bool {
	_, below := workspace.Below(dir, file)
	return below
}

func quoted(dir string) string {
	if strings.ContainsAny(dir, " \t#") {
		return `"` + dir + `"`
	}
	return dir
}

// align matches the end of a path with the end of a name. What is left of each is a binding, if the name has a library of its own.
func align(rel, name string) (dir, logical string, whole bool) {
	dirs, parts := strings.Split(rel, "/"), strings.Split(name, ".")
	if len(parts) == 1 {
		return "", "", false
	}
	for len(dirs) > 0 && len(parts) > 1 && dirs[len(dirs)-1] == parts[len(parts)-1] {
		dirs, parts = dirs[:len(dirs)-1], parts[:len(parts)-1]
	}
	return path.Join(append([]string{"."}, dirs...)...), strings.Join(parts, "."), true
}
