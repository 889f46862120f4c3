package generate

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/target"
	"github.com/nyala/nyala/internal/workspace"
)

// Kind is the rule that Targets gives.
var Kind = target.Kind{Name: workspace.GenerateKey, Key: "out", Attrs: []string{"out", "outs", "srcs", "command", "directory", "files"}}

// Targets returns the rules for the recipes whose outputs a workspace's modules read.
// A rule's outputs must lie in its own package, so a recipe has one for each directory that it writes to.
func Targets(ws *workspace.Workspace) (all []*target.Target) {
	for _, r := range ws.UsedRecipes() {
		byDir := map[string][]string{}
		for _, file := range r.Outputs {
			byDir[path.Dir(file)] = append(byDir[path.Dir(file)], file)
		}
		for _, dir := range slices.Sorted(maps.Keys(byDir)) {
			outs := byDir[dir]
			attrs := map[string]any{
				"out": target.File(outs[0]), "outs": target.Refs[target.File](outs[1:]), "srcs": target.Refs[target.File](r.Inputs),
				"command": r.Command, "files": r.Files,
			}
			if r.Dir != "." {
				attrs["directory"] = r.Dir
			}
			all = append(all, &target.Target{Kind: Kind.Name, Dir: dir, Name: "make_" + strings.ReplaceAll(path.Base(outs[0]), ".", "_"), Attrs: attrs})
		}
	}
	return all
}
