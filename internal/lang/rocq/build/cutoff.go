package build

import (
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/record"
	"github.com/nyala/nyala/internal/lang/rocq/resolve"
	"github.com/nyala/nyala/internal/plan"
)

// relinking lets a module that has read only interfaces be relinked when the objects behind them change.
var relinking = &plan.Revision{Action: record.Relink, Whole: ".vo", Part: record.InterfaceExt}

// cutoffProjects returns the projects whose modules may have interfaces.
func (pl *planner) cutoffProjects() map[*project.Project]bool {
	if pl.NoCutoff || len(pl.Modules) == 0 {
		return nil
	} else if err := pl.Installed.CheckCutoffOnce(pl.compiler); err != nil {
		pl.WS.Diags.Warnf(diag.Pos{}, "%s: %v", resolve.NoCutoffWords, err)
		return nil
	}
	allowed := map[*project.Project]bool{}
	for _, p := range pl.Projects {
		allowed[p] = pl.allowsCutoff(p)
	}
	return allowed
}

// allowsCutoff warns of a project that asks for native code, which the compiler seeks beside the object that it loads.
func (s Sources) allowsCutoff(p *project.Project) bool {
	if p.Options.Native && len(s.Members[p]) > 0 {
		s.WS.Diags.Warnf(p.Pos(), "%s: the project asks for native compilation", resolve.NoCutoffWords)
	}
	return !p.Options.Native
}

// hasInterface reports whether a module gets one. An interface records those of all that it requires.
func (pl *planner) hasInterface(m *resolve.Module) bool {
	return pl.cutoff[m.Project] && !slices.ContainsFunc(m.Needs, func(dep *resolve.Module) bool { return !pl.planned[dep].hasInterface })
}

// cutOff gives the step that compiles a module its interface to write, and lets it try those of others.
// The files that a module emits could show what an interface leaves out, where we would not notice.
func cutOff(compile *plan.Step, m *resolve.Module) {
	compile.Outputs = append(compile.Outputs, output(m, record.InterfaceExt))
	if len(m.Needs) > 0 && !m.ReadsProofs && !m.Emits {
		compile.Revision = relinking
	}
}
