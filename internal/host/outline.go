package host

import (
	"crypto/sha256"
	"encoding/binary"
	"io/fs"
)

// An Outline stands for all that was taken from reading a file or directory. While that stays the same,
// Review lets the path change: a proof is edited, or an editor saves by renaming. The zero Outline is none.
type Outline [outlineSize]byte

const outlineSize = 16

// OutlineOf digests what was taken from a file.
func OutlineOf(taken []byte) Outline {
	sum := sha256.Sum256(taken)
	return Outline(sum[:outlineSize])
}

func outlineOfDir(entries []fs.DirEntry) Outline {
	taken := make([]byte, 0, 24*len(entries))
	for _, e := range entries {
		taken = binary.LittleEndian.AppendUint32(append(append(taken, e.Name()...), 0), uint32(e.Type()))
	}
	return OutlineOf(taken)
}

// SetOutline gives the outline of a path that has been read. It counts only if there was no other reading of it.
func (h *Host) SetOutline(path string, o Outline) {
	h.note(path, func(s *sighting) { s.outline = o })
}

// Recall reports whether a file still has a stamp, as AppendTo spells it. If so it counts as read, with an outline.
func (h *Host) Recall(path, stamp string, o Outline) bool {
	now, presumed := h.presumed[path]
	if !presumed {
		now = h.Stat(path)
	}
	var buffer [StampSize]byte
	if string(now.AppendTo(buffer[:0])) != stamp {
		return false
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	s := h.files[path]
	if s == nil {
		s = &sighting{stamp: now}
		h.files[path] = s
	}
	s.reads, s.outline = s.reads+1, o
	return s.stamp == now
}

// Presume gives a new Host the stamps that Review has just confirmed.
func (h *Host) Presume(stamps map[string]Stamp) {
	h.presumed, h.files = stamps, make(map[string]*sighting, len(stamps)+len(stamps)/16)
}

// Pin makes any change to a path count, whatever its outline.
func (h *Host) Pin(path string) {
	h.note(path, func(s *sighting) { s.pinned = true })
}

func (s *sighting) validOutline() Outline {
	if s.reads != 1 || s.pinned {
		return Outline{}
	}
	return s.outline
}
