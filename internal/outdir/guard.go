package outdir

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"slices"
	"sync"

	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/plan"
)

// A guard sees that a step reads what its key stands for, from its start to its end.
// Otherwise an edit during the build, undone later, would leave a verdict on text that is gone.
type guard struct {
	dir     *Dir
	watched map[string]host.Stamp
	makers  map[string]*passed
	facts   map[string]bool
}

// A passed is the stamp of another step, read only when it is needed.
type passed struct {
	seen host.Stamp
	read func() *stamp
}

func newGuard(d *Dir) *guard {
	return &guard{dir: d, watched: map[string]host.Stamp{}, makers: map[string]*passed{}, facts: map[string]bool{}}
}

// A changedError says that an input of a step is not what it was when the build began.
type changedError struct{ what string }

func (e changedError) Error() string { return e.what + " changed during the build; build again" }

func (g *guard) changed(file string) error { return changedError{g.dir.show(file)} }

// watch checks a file that the step is about to read, and keeps its stamp to compare at the end.
func (g *guard) watch(file string) error {
	if _, known := g.watched[file]; known {
		return nil
	}
	if isOutput(file) {
		_, _, err := g.watchBuilt(file)
		return err
	}
	want, err := g.dir.tables.sources.lookup(file)
	if errors.Is(err, errNoRecord) {
		return nil
	} else if err != nil {
		return err
	}
	if len(want) > sha256.Size {
		if file, want = madePath(file), want[:sha256.Size]; g.watched[file].Exists() {
			return nil
		}
	}
	g.watched[file] = host.New().Stat(file)
	if !g.watched[file].IsFile() {
		return g.changed(file)
	}
	if have, err := host.Hash(file); err != nil || !bytes.Equal(have[:], want) {
		return g.changed(file)
	}
	return nil
}

// watchBuilt checks that a step vouches for a built file. It returns that step, and the output that is or holds the file.
func (g *guard) watchBuilt(file string) (*passed, string, error) {
	id, output, err := g.dir.tables.records.maker(file)
	if err != nil {
		return nil, "", err
	}
	maker := g.makers[id]
	if maker == nil {
		name := plan.Out(plan.Stamp(id))
		maker = &passed{host.StampOf(name), sync.OnceValue(func() *stamp { return readStamp(name) })}
		g.makers[id] = maker
	}
	if _, known := g.watched[file]; known {
		return maker, output, nil
	}
	now := host.StampOf(file)
	g.watched[file] = now
	if !maker.seen.Exists() || now.Changed > maker.seen.Changed && digestOf(output) != maker.digest(output) {
		return nil, "", g.changed(file)
	}
	return maker, output, nil
}

func (p *passed) digest(output string) string {
	if s := p.read(); s != nil {
		if i := slices.Index(s.outputs, output); i >= 0 {
			return s.digests[i]
		}
	}
	return "none"
}

// built gives the digest of a built input.
func (g *guard) built(file string) (reading, error) {
	maker, output, err := g.watchBuilt(file)
	if err != nil {
		return reading{}, err
	} else if maker.read() == nil {
		return reading{}, g.changed(file)
	}
	return reading{digest: maker.digest(output)}, nil
}

func (g *guard) noteFacts(n *node) {
	if n.facts != "" {
		g.facts[n.facts] = true
	}
}

// unchanged fails if a watched file has been written since, or a compiler or an installed library has.
func (g *guard) unchanged() error {
	for file, before := range g.watched {
		if host.StampOf(file) != before {
			return g.changed(file)
		}
	}
	checked := map[string]bool{}
	for id := range g.facts {
		facts, err := g.dir.tables.records.node(id)
		if err != nil {
			return err
		}
		for _, word := range facts.sources {
			if checked[word] {
				continue
			}
			checked[word] = true
			data, err := g.dir.tables.records.lookup(printID(word))
			if list := newListReader(data).next(); err != nil || len(list) == 0 || host.StampsOf(list[1:]) != list[0] {
				return changedError{"the compiler or an installed library"}
			}
		}
	}
	return nil
}
