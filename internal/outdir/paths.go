package outdir

import (
	"path"
	"runtime"
	"strings"
	"unicode"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/workspace"
)

// maxName is the length in bytes of the longest name that the usual file systems take.
const maxName = 255

func maxPath() int {
	if runtime.GOOS == "darwin" {
		return 1023
	}
	return 4095
}

// checkPaths refuses what a manifest or the system cannot carry, and any output that is not a step's own to write and remove.
func checkPaths(ws *workspace.Workspace, s *plan.Step, makers map[string]*plan.Step) {
	var pos diag.Pos
	if len(s.Files) > 0 {
		pos.File = s.Files[0]
	}
	for _, texts := range [...][]string{s.Files, s.Outputs, s.Digests, {s.Module}} {
		for _, text := range texts {
			if hasControl(text) {
				ws.Diags.Errorf(pos, "Ninja cannot carry a path with a control character").Hintf("rename the file or its directory")
				return
			}
		}
	}
	for _, outputs := range [...][]string{s.Outputs, s.Digests} {
		for _, out := range outputs {
			if fault := outputFault(ws.Root, out, pos); fault != nil {
				ws.Diags.Add(fault)
			} else if other := makers[out]; other != nil && len(other.Files) > 0 {
				ws.Diags.Errorf(pos, "%s is also made from %s", out, other.Files[0]).Hintf("rename or exclude one of them").For(pos.File, other.Files[0])
			}
			makers[out] = s
		}
	}
}

func hasControl(text string) bool {
	for i := range len(text) {
		if text[i] < ' ' || text[i] > '~' {
			return strings.ContainsFunc(text, unicode.IsControl)
		}
	}
	return false
}

func outputFault(root, out string, pos diag.Pos) *diag.Diagnostic {
	switch {
	case strings.Contains(out, "|"):
		return diag.Errorf(pos, "Ninja cannot carry a path with a |").Hintf("rename the file or its directory")
	case !isOutput(out):
		return diag.Errorf(pos, "the output %s is not a free place in %s", out, plan.OutDir).Hintf("rename the module")
	case len(out) <= maxName && len(root)+1+len(out) <= maxPath():
		return nil
	case len(root)+1+len(out) > maxPath():
		return diag.Errorf(pos, "the path of an output would be longer than the system's limit of %d bytes", maxPath()).
			Hintf("shorten the names of the directories, or move the workspace nearer to /")
	}
	for name := range strings.SplitSeq(out, "/") {
		if len(name) > maxName {
			return diag.Errorf(pos, "the name of an output would be longer than the system's limit of %d bytes", maxName).Hintf("give the file or the module a shorter name")
		}
	}
	return nil
}

func isOutput(file string) bool {
	rel, ok := strings.CutPrefix(file, plan.OutDir+"/")
	return ok && (plan.IsPlain(rel) || path.Clean(file) == file) && rel != plan.EntryFile && rel != plan.DefaultGoal && rel[0] != '.' &&
		!strings.HasPrefix(rel, madeDir+"/")
}
