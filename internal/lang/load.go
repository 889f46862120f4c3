package lang

import (
	"fmt"
	"maps"
	"path"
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
		sources := language.Load(l.Workspace)
		if packages := sources.Packages(); len(packages) > 0 {
			l.Parts = append(l.Parts, Part{language, sources})
			l.Graph.Packages = append(l.Graph.Packages, packages...)
		}
	}
	warnOfCaseTwins(l)
	return l
}

// FindRoot returns the workspace root for an absolute directory.
func FindRoot(dir string, languages []*Language) string {
	return workspace.FindRoot(dir, func(name string) bool {
		return slices.ContainsFunc(languages, func(l *Language) bool { return l.IsPackageFile != nil && l.IsPackageFile(name) })
	})
}

// gazelleDirectives are Gazelle's own, which any file may hold.
var gazelleDirectives = []string{
	"alias_kind", "build_file_name", "directive_file", "exclude", "follow", "generation_mode",
	"ignore", "lang", "map_kind", "resolve", "resolve_regexp",
}

// checkDirectives reports bad values and misspelt keys. A BUILD file may hold the directives
// of any other extension, so an unknown key there is a fault only if it looks like one of ours.
func checkDirectives(ws *workspace.Workspace, languages []*Language) {
	known := map[string]Directive{}
	for _, key := range gazelleDirectives {
		known[key] = Directive{}
	}
	for _, l := range languages {
		maps.Copy(known, l.AllDirectives())
	}
	for _, d := range ws.Directives() {
		spec, ok := known[d.Key]
		if !ok {
			near, isNear := diag.Nearest(d.Key, maps.Keys(known))
			ours := slices.ContainsFunc(languages, func(l *Language) bool { return strings.HasPrefix(d.Key+"_", l.Name+"_") })
			if ours || isNear && len(d.Key)-len(near) <= 1 && d.Key[0] == near[0] || path.Base(d.Pos.File) == workspace.SettingsFile {
				fault := ws.Diags.Errorf(d.Pos, "unknown directive %s", d.Key).Hintf("docs/directives.md lists them")
				if isNear {
					fault.Hintf("did you mean %s?", near)
				}
			}
			continue
		}
		var err error
		if spec.Check != nil && d.Value != "" {
			err = spec.Check(d.Value)
		}
		for _, l := range languages {
			if err == nil && strings.HasPrefix(d.Key, "resolve") {
				_, _, err = ParseResolve(d, l.Name)
			}
		}
		if err == nil && strings.HasPrefix(d.Key, "resolve") {
			err = checkResolveLanguage(d.Value, languages)
		}
		if err != nil {
			ws.Diags.Errorf(d.Pos, "bad value %q for %s", d.Value, d.Key).Hintf("%v", err)
		}
	}
}

// checkResolveLanguage catches a directive that was meant for us, and that Gazelle would take for another extension's.
func checkResolveLanguage(value string, languages []*Language) error {
	written, _, _ := strings.Cut(strings.ReplaceAll(value, "\t", " "), " ")
	names := make([]string, len(languages))
	for i, l := range languages {
		names[i] = l.Name
	}
	if written == "nyala" {
		return fmt.Errorf("it starts with a language: %s", strings.Join(names, ", "))
	}
	if near, ok := diag.Nearest(written, slices.Values(names)); ok && !slices.Contains(names, written) && len(written) >= len(near) {
		return fmt.Errorf("did you mean %s?", near)
	}
	return nil
}

func warnOfCaseTwins(l *Loaded) {
	first := map[string]string{}
	for _, m := range l.Graph.Modules() {
		folded := strings.ToLower(m.Source())
		if twin, ok := first[folded]; !ok {
			first[folded] = m.Source()
		} else if twin != m.Source() {
			l.Diags.Warnf(diag.Pos{File: m.Source()}, "the path differs from %s only in letter case", twin).
				Hintf("rename one: on macOS and Windows they are one file")
		}
	}
}
