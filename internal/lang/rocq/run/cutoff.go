package run

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"regexp"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/rocq/record"
	"github.com/nyala/nyala/internal/lang/rocq/resolve"
	"github.com/nyala/nyala/internal/lang/rocq/vo"
	"github.com/nyala/nyala/internal/step"
)

// Cut-off. Beside its object a module has an interface: the same without source positions and proofs. A module is first
// compiled against the interfaces of what it requires. That gives a draft, which differs from the true object only in the digests
// that it records, and linking puts the true ones in. If the compiler needed more than an interface holds, the module is compiled
// again, on whole objects.
//
// Under Ninja one step does both, and relinks its last result for as long as the interfaces stay the same.
// Under Bazel they are two actions, and only the second has whole objects among its inputs.
//
// An empty interface stands for none. All above it is compiled on whole objects, and has none either.

// A draft is what compiling against interfaces gave.
type draft struct {
	object *vo.Object
	glob   []byte
}

// A needsWhole says why interfaces did not do. It is empty if the user has been told.
type needsWhole string

func (why needsWhole) Error() string { return string(why) }

const (
	readsProofs    needsWhole = "it seems to read a proof of a module that it requires"
	takesPositions needsWhole = "it takes a source position from a module that it requires"
	meetsOutsider  needsWhole = "it loads a ready-made object that records a module of the workspace"
)

// compileFull makes a module's object.
func compileFull(job *step.Job, m *record.Module) error {
	deps, err := dependencies(job, m)
	if err != nil {
		return err
	} else if !job.Revisable() {
		return compileWhole(job, m, deps)
	}
	d, err := compileDraft(job, m, deps)
	if why := needsWhole(""); errors.As(err, &why) {
		if err := retract(job, m, why); err != nil {
			return err
		}
		return compileWhole(job, m, deps)
	} else if err != nil {
		return err
	}
	job.AllowRevision()
	return d.link(job, m, deps)
}

// retract takes back a try on interfaces.
func retract(job *step.Job, m *record.Module, why needsWhole) error {
	if err := job.StartOver(); err != nil || why == "" {
		return err
	}
	_, err := fmt.Fprintf(job.Output, "%s: note: %s, so it is compiled again on whole objects\n"+
		"  hint: to spare the first try add \"# gazelle:rocq_reads_proofs %s\", which sets reads_proofs under Bazel\n",
		job.Show(m.Source.Path), why, path.Base(m.Source.Path))
	return err
}

// compileWhole compiles against whole objects.
func compileWhole(job *step.Job, m *record.Module, deps []*record.Module) error {
	c, err := compile(job, m, deps, ".vo")
	if err != nil {
		return err
	}
	if err := errors.Join(c.publishEmitted(c.options, m), c.publishGlob(c.stem, m.Stem), c.Publish(c.stem+".vo", m.Stem+".vo")); err != nil || !m.Interface {
		return err
	}
	var face []byte
	if !c.installation.NoCutoff {
		face, err = interfaceOfWhole(job, m, deps)
	}
	if err != nil {
		return err
	}
	return job.PublishData(face, m.Stem+record.InterfaceExt)
}

// interfaceOfWhole returns the interface of a module's published object, or nil for none.
func interfaceOfWhole(job *step.Job, m *record.Module, deps []*record.Module) ([]byte, error) {
	backwards, err := digests(job, deps, ".vo", record.InterfaceExt)
	if errors.Is(err, errNoInterface) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	o, err := vo.Read(m.Stem + ".vo")
	if err != nil {
		fmt.Fprintf(job.Output, "%s: warning: %s: %v\n", job.Show(m.Source.Path), resolve.NoCutoffWords, err)
		return nil, nil
	} else if err := o.Relink(o, backwards); err != nil {
		return nil, err
	}
	return o.Interface(), nil
}

// compileDraft compiles against interfaces. The error may be a needsWhole.
func compileDraft(job *step.Job, m *record.Module, deps []*record.Module) (*draft, error) {
	for _, dep := range deps {
		if info, err := os.Stat(dep.Stem + record.InterfaceExt); err == nil && info.Size() == 0 {
			return nil, needsWhole("")
		}
	}
	output, seen, restore := job.Output, &signs{}, vo.NoCoreDumps()
	job.Output = io.MultiWriter(output, seen)
	c, err := compile(job, m, deps, record.InterfaceExt)
	job.Output = output
	restore()
	switch {
	case vo.Sprung(err):
		return nil, readsProofs // a crash of its own will happen again
	case seen.position:
		return nil, takesPositions
	case err != nil && seen.mismatch:
		return nil, meetsOutsider
	case err != nil:
		return nil, err
	}
	d := &draft{}
	if d.glob, err = os.ReadFile(c.Path(c.stem + ".glob")); err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, err
	} else if d.object, err = vo.Read(c.Path(c.stem + ".vo")); err != nil {
		return nil, needsWhole("") // the whole object will be no better, and gets the warning
	} else if d.object.Leaks() || bytes.Contains(d.glob, []byte(erasedReference)) {
		return nil, takesPositions
	}
	return d, c.publishEmitted(c.options, m)
}

// erasedReference starts a line of a .glob file for a name whose position was erased.
const erasedReference = "\nR0:-1 "

// signs reads the compiler's lines for what only an interface would make it say.
type signs struct{ position, mismatch bool }

// The compiler may break a line at any blank.
var erasedPosition = regexp.MustCompile(`\bline 0,|\bcharacters 0-0\b`)

func (s *signs) Write(line []byte) (int, error) {
	plain := diag.Plain(line)
	s.position = s.position || erasedPosition.Match(plain)
	s.mismatch = s.mismatch || bytes.Contains(plain, []byte("inconsistent"))
	return len(line), nil
}
