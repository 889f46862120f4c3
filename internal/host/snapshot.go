package host

import (
	"bytes"
	"maps"
	"os"
	"slices"
	"sync/atomic"

	"github.com/nyala/nyala/internal/parallel"
)

// Snapshot returns all that the Host has seen, for Review to compare later: the variables, an empty
// entry, and then each path with its stamp and outline.
//
// It returns nil if a file changed just before it was seen: a second change within the same
// tick of the file system's clock would leave the stamp as it is.
func (h *Host) Snapshot() []byte {
	if h.unsure.Load() {
		return nil
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	b := make([]byte, 0, len(h.files)*(len(h.Root)+2*entryTail))
	for _, name := range slices.Sorted(maps.Keys(h.env)) {
		b = append(b, name+"="+h.env[name]+"\x00"...)
	}
	b = append(b, 0)
	for _, path := range slices.Sorted(maps.Keys(h.files)) {
		s := h.files[path]
		outline := s.validOutline()
		b = append(s.stamp.AppendTo(append(append(b, path...), 0)), outline[:]...)
	}
	return b
}

// Doubt keeps a run from being remembered, as its result rests on something that the Host has not seen.
func (h *Host) Doubt() { h.unsure.Store(true) }

// A Finding is how a snapshot compares with the present.
type Finding int

// The findings.
const (
	Unchanged    Finding = iota
	SameOutlines         // some paths have changed, but none of their outlines
	NewOutlines          // some files have other outlines, and nothing else counts
	Changed
)

// A Report is what Review finds.
type Report struct {
	Finding
	Reoutlined []string // the files with new outlines
	// Unchanged gives the stamps of the paths that have not changed. It may be nil.
	Unchanged func() map[string]Stamp
}

// maxReoutlined is the number of new outlines from which a review gives up.
const maxReoutlined = 16

// Review compares a snapshot with the present. It calls reread, concurrently, for each changed file that had an
// outline; that must read the file through h and set its outline. Unless it finds Changed, the snapshot has been updated in place.
func (h *Host) Review(snapshot []byte, reread func(path string)) (r Report) {
	entries, ok := readSnapshot(snapshot)
	if !ok {
		return Report{Finding: Changed}
	}
	same := make([]string, len(entries))
	var revised, changed atomic.Bool
	parallel.For(len(entries), func(i int) {
		var buf [StampSize]byte
		e := entries[i]
		switch path := string(e.path()); {
		case bytes.Equal(StampOf(path).AppendTo(buf[:0]), e.stamp()):
			same[i] = path
		case changed.Load():
		default:
			before := e.outline()
			taken := h.revise(e, reread)
			h.mu.Lock()
			defer h.mu.Unlock()
			if revised.Store(true); e.outline() != before {
				r.Reoutlined = append(r.Reoutlined, path)
			}
			changed.Store(changed.Load() || !taken || len(r.Reoutlined) > maxReoutlined)
		}
	})
	r.Unchanged = func() map[string]Stamp {
		stamps := make(map[string]Stamp, len(entries))
		for i, path := range same {
			if path != "" {
				stamps[path] = parseStamp(entries[i].stamp())
			}
		}
		return stamps
	}
	switch slices.Sort(r.Reoutlined); {
	case changed.Load() || h.unsure.Load():
		r.Finding = Changed
	case r.Reoutlined != nil:
		r.Finding = NewOutlines
	case revised.Load():
		r.Finding = SameOutlines
	}
	return r
}

// revise renews an entry, if it is of a file that still has an outline, or of a directory whose outline is the same.
func (h *Host) revise(e entry, reread func(path string)) (taken bool) {
	if e.outline() == (Outline{}) {
		return false
	}
	path, before := string(e.path()), parseStamp(e.stamp())
	switch now := h.Stat(path); {
	case now.Mode != before.Mode:
	case now.IsFile():
		reread(path)
	case now.Inode == before.Inode: // a walk tells loops by a directory's identity
		_, _ = h.ReadDir(path) // a failure leaves no outline
	}
	h.note(path, func(s *sighting) {
		outline := s.validOutline()
		if taken = outline == e.outline() || outline != (Outline{}) && s.stamp.IsFile(); taken {
			copy(e[len(e)-outlineSize:], outline[:])
			s.stamp.AppendTo(e.stamp()[:0])
		}
	})
	return taken
}

// An entry is the part of a snapshot for one path.
type entry []byte

const entryTail = 1 + StampSize + outlineSize

func (e entry) path() []byte     { return e[:len(e)-entryTail] }
func (e entry) stamp() []byte    { return e[len(e)-entryTail+1:][:StampSize] }
func (e entry) outline() Outline { return Outline(e[len(e)-outlineSize:]) }

// readSnapshot fails if the snapshot is damaged, or one of its variables has changed.
func readSnapshot(snapshot []byte) (entries []entry, ok bool) {
	for {
		variable, rest, ok := bytes.Cut(snapshot, []byte{0})
		if !ok {
			return nil, false
		}
		if snapshot = rest; len(variable) == 0 {
			break
		}
		if name, value, _ := bytes.Cut(variable, []byte{'='}); os.Getenv(string(name)) != string(value) {
			return nil, false
		}
	}
	for len(snapshot) > 0 {
		size := bytes.IndexByte(snapshot, 0) + entryTail
		if size < entryTail || size > len(snapshot) {
			return nil, false
		}
		entries, snapshot = append(entries, snapshot[:size]), snapshot[size:]
	}
	return entries, true
}
