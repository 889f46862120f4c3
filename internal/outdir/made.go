package outdir

import (
	"crypto/sha256"

	"github.com/nyala/nyala/internal/generate"
	"github.com/nyala/nyala/internal/plan"
)

// madeDir holds the sources that recipes make. Its name is not an identifier, so no module's outputs lie in it.
const madeDir = "made-sources"

// madeMark follows the digest of a made source in the table of sources.
const madeMark = 'm'

func madePath(file string) string { return plan.Out(madeDir, file) }

func (d *Dir) maker() *generate.Maker {
	c, _ := d.cache() // Build reports it
	return &generate.Maker{Dir: d.path(madeDir), Cache: c, View: d.view, Messages: d.messages, OnlyLook: d.lock == nil}
}

// locate returns where a source lies.
func (r *runner) locate(file string) string {
	if !isOutput(file) {
		if value, _ := r.tables.sources.lookup(file); len(value) > sha256.Size {
			return madePath(file)
		}
	}
	return file
}
