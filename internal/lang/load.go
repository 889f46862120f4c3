package lang

import (
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/workspace"
)

// A Loaded is a workspace with all its languages resolved. Its faults are in Diags.
type Loaded struct {
	*workspace.Workspace
	Graph *graph.Graph
	Parts []Part
	// Blocked is the number of modules that faults block.
	Blocked int
}

// A Part is one language's share of a workspace.
type Part struct {
	Language *Language
	Sources
}

// Load walks, scans and resolves the workspace at root.
func Load(root string, options workspace.Options, languages []*Language) *Loaded {
	l := &Loaded{Workspace: workspace.Open(root, options), Graph: &graph.Graph{}}
	checkDirectives(l.Workspace, languages)
	for _, language := range languages {
		var sources Sources
		l.speakFor(language, func() { sources = language.Load(l.Workspace) })
		if packages := sources.Packages(); len(packages) > 0 {
			l.Parts = append(l.Parts, Part{language, sources})
			l.Graph.Packages = append(l.Graph.Packages, packages...)
		}
	}
	warnOfCaseTwins(l)
	l.doubtImports()
	l.Block()
	return l
}

// Each calls do for each part. The faults that it reports concern only that part's language.
func (l *Loaded) Each(do func(Part)) {
	for _, part := range l.Parts {
		l.speakFor(part.Language, func() { do(part) })
	}
}

func (l *Loaded) speakFor(language *Language, do func()) {
	for _, d := range l.Diags.During(do) {
		d.Language = language.Name
	}
}

// FindRoot returns the workspace root for an absolute directory.
func FindRoot(dir string, languages []*Language) string {
	return workspace.FindRoot(dir, func(name string) bool {
		return slices.ContainsFunc(languages, func(l *Language) bool { return l.IsPackageFile != nil && l.IsPackageFile(name) })
	})
}

func warnOfCaseTwins(l *Loaded) {
	modules := l.Graph.Modules()
	first := make(map[string]string, len(modules))
	for _, m := range modules {
		folded := strings.ToLower(m.Source())
		if twin, ok := first[folded]; !ok {
			first[folded] = m.Source()
		} else if twin != m.Source() {
			l.Diags.Warnf(diag.Pos{File: m.Source()}, "the path differs from %s only in letter case", twin).
				Hintf("rename one: on macOS and Windows they are one file")
		}
	}
}
