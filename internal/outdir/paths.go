package outdir

import (
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/workspace"
)

// checkPaths refuses what a manifest cannot carry, and any output that is not a step's own to write and remove.
func checkPaths(ws *workspace.Workspace, s *plan.Step, makers map[string]*plan.Step) {
	var pos diag.Pos
	if len(s.Files) > 0 {
		pos.File = s.Files[0]
	}
	outputs := slices.Concat(s.Outputs, s.Digests)
	for _, text := range slices.Concat(s.Files, outputs, []string{s.Module}) {
		if strings.ContainsFunc(text, unicode.IsControl) {
			ws.Diags.Errorf(pos, "Ninja cannot carry a path with a control character").Hintf("rename the file or its directory")
			return
		}
	}
	for _, out := range outputs {
		switch {
		case strings.Contains(out, "|"):
			ws.Diags.Errorf(pos, "Ninja cannot carry a path with a |").Hintf("rename the file or its directory")
		case !isOutput(out):
			ws.Diags.Errorf(pos, "the output %s is not a free place in %s", out, plan.OutDir).Hintf("rename the module")
		case makers[out] != nil && len(makers[out].Files) > 0:
			ws.Diags.Errorf(pos, "%s is also made from %s", out, makers[out].Files[0]).Hintf("rename or exclude one of them").For(pos.File, makers[out].Files[0])
		}
		makers[out] = s
	}
}

func isOutput(file string) bool {
	rel, ok := strings.CutPrefix(file, plan.OutDir+"/")
	return ok && path.Clean(file) == file && rel != plan.EntryFile && rel != plan.DefaultGoal && rel[0] != '.'
}
