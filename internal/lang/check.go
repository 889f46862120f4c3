package lang

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/workspace"
)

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
	known[workspace.GenerateKey] = Directive{Check: func(value string) error { _, _, _, err := workspace.ParseGenerate(value); return err }}
	for _, l := range languages {
		maps.Copy(known, l.AllDirectives())
	}
	for _, d := range ws.Directives() {
		owner := ""
		if i := slices.IndexFunc(languages, func(l *Language) bool { return strings.HasPrefix(d.Key+"_", l.Name+"_") }); i >= 0 {
			owner = languages[i].Name
		}
		report := func(format string, args ...any) *diag.Diagnostic {
			fault := ws.Diags.Errorf(d.Pos, format, args...).For(d.Dir)
			fault.Language = owner
			return fault
		}
		spec, ok := known[d.Key]
		if !ok {
			near, isNear := diag.Nearest(d.Key, maps.Keys(known))
			if owner != "" || isNear && len(d.Key)-len(near) <= 1 && d.Key[0] == near[0] || path.Base(d.Pos.File) == workspace.SettingsFile {
				fault := report("unknown directive %s", d.Key).Hintf("docs/directives.md lists them")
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
			report("bad value %q for %s", d.Value, d.Key).Hintf("%v", err)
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
