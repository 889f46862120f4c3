package outdir

import (
	"context"
	"io"
	"strings"

	"github.com/nyala/nyala/internal/step"
)

// A step with a plan.Revision has a second, loose key, in which each built input counts only by its part. If the step finds
// that the parts were enough, its stamp holds that key too. For as long as it stays, the outputs are revised and not made anew.

// The places in a node's revision.
const (
	revisingAction = iota
	wholeSuffix
	partSuffix
	revisionSize
)

// looseKey returns "" for a step that has none.
func (r *runner) looseKey() (string, error) {
	how := r.node.revision
	if len(how) != revisionSize {
		return "", nil
	}
	j := &judge{tables: r.tables, groups: map[string]reading{}, built: func(file string) (reading, error) {
		if stem, ok := strings.CutSuffix(file, how[wholeSuffix]); ok {
			file = stem + how[partSuffix]
		}
		return r.built(file)
	}}
	key, err := j.key(r.node)
	// The mark keeps it apart from a plain key in the cache.
	return key.digest + "~", err
}

// revise brings up to date the outputs that a stamp vouches for, and returns the stamp for them. Any trouble gives nil.
// The stamp keeps the messages and the cost of the run that made the outputs.
func (r *runner) revise(ctx context.Context, old *stamp, key string, inputs []string) *stamp {
	next := &stamp{key: key, loose: old.loose, inputs: inputs, log: old.log, usage: old.usage}
	if r.act(ctx, step.Config{Action: r.node.revision[revisingAction], Output: io.Discard}, next) != nil {
		return nil
	}
	return next
}
