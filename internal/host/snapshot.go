package host

import (
	"bytes"
	"maps"
	"os"
	"slices"
	"sync/atomic"

	"github.com/nyala/nyala/internal/parallel"
)

// Snapshot returns all that the Host has seen, for Unchanged to compare later.
//
// It returns nil if a file changed just before it was seen: a second change within the same
// tick of the file system's clock would leave the stamp as it is.
func (h *Host) Snapshot() []byte {
	if h.unsure.Load() {
		return nil
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	var b []byte
	for _, name := range slices.Sorted(maps.Keys(h.env)) {
		b = append(b, name+"="+h.env[name]+"\x00"...)
	}
	b = append(b, 0)
	for _, path := range slices.Sorted(maps.Keys(h.files)) {
		b = h.files[path].AppendTo(append(append(b, path...), 0))
	}
	return b
}

// Unchanged reports whether every file and variable of a snapshot is as it was.
func Unchanged(snapshot []byte) bool {
	for {
		entry, rest, ok := bytes.Cut(snapshot, []byte{0})
		if !ok {
			return false
		}
		snapshot = rest
		if len(entry) == 0 {
			break
		}
		if name, value, _ := bytes.Cut(entry, []byte{'='}); os.Getenv(string(name)) != string(value) {
			return false
		}
	}
	var entries [][]byte
	for len(snapshot) > 0 {
		size := bytes.IndexByte(snapshot, 0) + 1 + stampSize
		if size <= stampSize || size > len(snapshot) {
			return false
		}
		entries, snapshot = append(entries, snapshot[:size]), snapshot[size:]
	}
	var changed atomic.Bool
	parallel.For(len(entries), func(i int) {
		if changed.Load() {
			return
		}
		var buf [stampSize]byte
		split := len(entries[i]) - stampSize
		if !bytes.Equal(StampOf(string(entries[i][:split-1])).AppendTo(buf[:0]), entries[i][split:]) {
			changed.Store(true)
		}
	})
	return !changed.Load()
}
