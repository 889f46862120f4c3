// Package gen writes the Ninja manifest for a plan. Its arguments are of internal types, so other programs have no use for it.
// It only keeps the names that a release has exported.
package gen

import (
	"bytes"

	"github.com/nyala/nyala/internal/manifest"
	"github.com/nyala/nyala/internal/plan"
)

// Manifest returns the two files of the manifest. The steps must have their IDs,
// and no path may hold a line break or a bar, which Ninja cannot write.
func Manifest(p *plan.Plan, wiring *plan.Wiring) (entry, steps []byte) {
	return manifest.Write(p, wiring)
}

// Rekey returns the manifest that differs from an earlier one only in the IDs of some steps. It overwrites old.
//
// Deprecated: a step keeps its ID through edits, so there is nothing to replace.
func Rekey(old []byte, keys plan.NewKeys) (entry, steps []byte) {
	for rest, found := old, true; found; {
		if _, rest, found = bytes.Cut(rest, []byte(" "+plan.Stamp(""))); len(rest) >= plan.IDLength {
			copy(rest, keys[string(rest[:plan.IDLength])])
		}
	}
	return manifest.Rewire(old, nil)
}
