package lang

import "github.com/nyala/nyala/internal/diag"

// A Cause explains why an import is found nowhere.
type Cause struct {
	Hint string
	// Unknown says that nothing is known of where the module would come from.
	Unknown bool
	// Guess, if set, offers a near name in the file Meant. No known prefix vouches for it.
	Guess, Meant string
}

// A guess stands in a fault until its project turns out to lack a library.
type guess struct {
	fault *diag.Diagnostic
	hint  string
}

// guesses are those of one project.
type guesses struct {
	offered []guess
	lacking bool
}

// Blame gives a fault its hint. A project that lacks a library gets no guesses, earlier or later:
// among the many names of such a library, some are bound to be near one of the project's.
func (o *Imports) Blame(fault *diag.Diagnostic, project string, c Cause) {
	g := o.guesses[project]
	if g == nil {
		g = &guesses{}
		o.guesses[project] = g
	}
	if c.Guess != "" && c.Meant != fault.Pos.File && !g.lacking {
		g.offered = append(g.offered, guess{fault.Causef("%s", c.Guess), c.Hint})
		return
	}
	if fault.Causef("%s", c.Hint); c.Unknown {
		for _, earlier := range g.offered {
			earlier.fault.Causef("%s", earlier.hint)
		}
		g.offered, g.lacking = nil, true
	}
}
