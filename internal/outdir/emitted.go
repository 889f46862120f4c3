package outdir

import (
	"errors"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
)

// PlaceEmitted copies the files that the finished steps have emitted to where their sources name them, and returns those that it wrote.
func (d *Dir) PlaceEmitted() (written []string, err error) {
	finished := map[string]bool{}
	for i, e := range d.Entries() {
		for _, out := range e.outputs {
			finished[out] = d.standing[i] == done
		}
	}
	var copies []lang.Copy
	for _, part := range d.Load().Parts {
		if emitter, ok := part.Sources.(lang.Emitter); ok {
			copies = append(copies, emitter.Emitted(func(output string) bool { return finished[output] })...)
		}
	}
	from := map[string]string{}
	for _, c := range copies {
		if other := from[c.To]; other != "" && !atomicfile.Same(d.abs(other), d.abs(c.From)) {
			return nil, diag.Errorf(diag.Pos{}, "%s and %s differ, and would both be copied to %s", other, c.From, c.To).Hintf("extract them to different names")
		}
		from[c.To] = c.From
	}
	for _, c := range copies {
		if !atomicfile.Same(d.abs(c.From), d.abs(c.To)) {
			written, err = append(written, c.To), errors.Join(err, atomicfile.Copy(d.abs(c.From), d.abs(c.To)))
		}
	}
	return written, err
}
