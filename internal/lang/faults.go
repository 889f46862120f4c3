package lang

import (
	"fmt"
	"slices"

	"github.com/nyala/nyala/internal/diag"
)

// Faults sums up what is wrong with a workspace.
type Faults struct {
	Errors           []*diag.Diagnostic // sorted
	Modules, Blocked int
}

// Faults returns the errors so far.
func (l *Loaded) Faults() *Faults {
	f := &Faults{Errors: slices.DeleteFunc(l.Diags.Sorted(), func(d *diag.Diagnostic) bool { return d.Warning }), Blocked: l.Blocked}
	for _, p := range l.Graph.Packages {
		f.Modules += len(p.Modules)
	}
	return f
}

// At returns the errors at some places of the list, each once and in order.
func (f *Faults) At(places []int) (errs []*diag.Diagnostic) {
	for _, i := range slices.Compact(slices.Sorted(slices.Values(places))) {
		if 0 <= i && i < len(f.Errors) {
			errs = append(errs, f.Errors[i])
		}
	}
	return errs
}

// Summary says, for example, "2 errors block 5 of 9 modules".
func (f *Faults) Summary() string {
	causes, verb := len(diag.ByCause(f.Errors)), "block"
	if causes == 1 {
		verb = "blocks"
	}
	return fmt.Sprintf("%s %s %d of %s", diag.Count(causes, "error"), verb, f.Blocked, diag.Count(f.Modules, "module"))
}

// Mention is the one line for a reader who needs nothing that is blocked. It names the command that tells more.
func (f *Faults) Mention(v diag.View, command string) string {
	first := f.Errors[0]
	if first.Pos.File == "" {
		return fmt.Sprintf("nyala: %s (%s); see %s", f.Summary(), diag.Printable(first.Message), command)
	}
	return fmt.Sprintf("nyala: %s, first at %s; see %s", f.Summary(), v.Place(first.Pos), command)
}
