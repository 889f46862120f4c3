package host

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/nyala/nyala/internal/parallel"
)

// worthRemembering is the size from which hashing costs more than reading a remembered result.
const worthRemembering = 128 << 10

// A Print is what a fingerprint stands for.
type Print struct {
	Paths  []string
	Stamps string // as StampsOf gave them
}

// Fingerprint returns a word that stands for the paths and contents of files, which need not exist.
// Their stamps only spare the hashing, so the same files unpacked again have the same fingerprint.
func (h *Host) Fingerprint(paths ...string) string {
	var size int64
	stamps := stampsOf(paths, func(path string) Stamp {
		s := h.Stat(path)
		h.Pin(path)
		size += s.Size
		return s
	})
	compute := func() ([]byte, error) {
		sum := h.hashAll(paths)
		if h.unsure.Load() || StampsOf(paths) != stamps {
			return sum, errUnsettled
		}
		return sum, nil
	}
	var sum []byte
	if size >= worthRemembering {
		sum, _ = Remembered("contents "+h.Root+" "+stamps, compute) // the error only keeps it from being remembered
	}
	if len(sum) != sha256.Size {
		sum = h.hashAll(paths)
	}
	word := hex.EncodeToString(sum[:16])
	h.mu.Lock()
	defer h.mu.Unlock()
	if _, known := h.prints[word]; !known {
		h.prints[word] = Print{slices.Clone(paths), stamps}
	}
	return word
}

var errUnsettled = errors.New("a file is being written")

// StampsOf returns a word that changes when one of the files is written, replaced, made or removed.
func StampsOf(paths []string) string { return stampsOf(paths, StampOf) }

func stampsOf(paths []string, stampOf func(string) Stamp) string {
	var text []byte
	for _, path := range paths {
		text = stampOf(path).AppendTo(append(append(text, path...), 0))
	}
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:16])
}

func (h *Host) hashAll(paths []string) []byte {
	digests := make([][sha256.Size]byte, len(paths))
	parallel.For(len(paths), func(i int) { digests[i] = h.hash(paths[i]) })
	all := sha256.New()
	for i, path := range paths {
		if rel, below := strings.CutPrefix(path, h.Root+string(filepath.Separator)); below && h.Root != "" {
			path = rel
		}
		all.Write(append(append([]byte(path), 0), digests[i][:]...))
	}
	return all.Sum(nil)
}

// hash gives zeros for a file that is absent or cannot be read, as a compiler gets nothing from it either.
func (h *Host) hash(path string) [sha256.Size]byte {
	h.mu.Lock()
	digest, known := h.digests[path]
	h.mu.Unlock()
	if known {
		return digest
	}
	if s := StampOf(path); s.IsDir() {
		digest[0] = 1
	} else if s.IsFile() {
		digest, _ = Hash(path)
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.digests[path] = digest
	return digest
}

var buffers = sync.Pool{New: func() any { return new([32 << 10]byte) }}

// Hash returns the digest of a regular file.
func Hash(path string) (digest [sha256.Size]byte, err error) {
	f, err := open(path)
	if err != nil {
		return digest, err
	}
	defer f.Close()
	sum, buffer := sha256.New(), buffers.Get().(*[32 << 10]byte)
	defer buffers.Put(buffer)
	if _, err = io.CopyBuffer(sum, struct{ io.Reader }{f}, buffer[:]); err == nil {
		sum.Sum(digest[:0])
	}
	return digest, err
}

var largeDigests sync.Map // of a function for each Stamp

// HashShared is Hash for a process that meets the same large files again, perhaps by other paths.
func HashShared(path string) ([sha256.Size]byte, error) {
	stamp := StampOf(path)
	if stamp.Size < worthRemembering || stamp.Inode == 0 || !stamp.Settled() {
		return Hash(path)
	}
	once, _ := largeDigests.LoadOrStore(stamp, sync.OnceValues(func() ([sha256.Size]byte, error) { return Hash(path) }))
	digest, err := once.(func() ([sha256.Size]byte, error))()
	if err != nil || StampOf(path) != stamp {
		largeDigests.Delete(stamp)
	}
	return digest, err
}

// Print returns what a word stands for, if Fingerprint has given it.
func (h *Host) Print(word string) (Print, bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	p, ok := h.prints[word]
	return p, ok
}
