package workspace

import (
	"context"
	"runtime"

	"golang.org/x/sync/semaphore"

	"github.com/nyala/nyala/internal/diag"
)

// The largest files that are read. A file is held in memory whole while it is scanned.
const (
	MaxSourceSize      = 128 << 20
	MaxPackageFileSize = 16 << 20
	// MaxMarks bounds the items of a package file, whatever its format: each item costs
	// its parser far more memory than its text, and a mark stands between any two.
	MaxMarks = 1_000_000
)

// smallSource is the size up to which each core holds a source without asking.
const smallSource = 1 << 20

// largeSources are the bytes of all other sources that are in memory.
var largeSources = semaphore.NewWeighted(MaxSourceSize)

// reserve waits until a large source can be held, so that memory does not grow with the number of cores.
func reserve(size int) (release func()) {
	_ = largeSources.Acquire(context.Background(), int64(size)) // it fails only with its context
	if size > MaxSourceSize/8 {
		runtime.GC() // so that it takes the place of the one before
	}
	return func() { largeSources.Release(int64(size)) }
}

// tooManyMarks counts the line ends, runs of blanks and ASCII punctuation of a package file.
func tooManyMarks(file string, data []byte) *diag.Diagnostic {
	if len(data) <= MaxMarks {
		return nil
	}
	marks := 0
	for i, c := range data {
		inWord := c|0x20 >= 'a' && c|0x20 <= 'z' || c >= '0' && c <= '9' || c == '_' || c > '~'
		if inWord || c == ' ' && i > 0 && data[i-1] <= ' ' {
			continue
		}
		if marks++; marks > MaxMarks {
			return diag.Errorf(diag.NewLocator(file, data).Pos(i), "the file has more than the limit of %d line ends, blanks and punctuation marks", MaxMarks).
				Hintf("split it, or leave it out with an exclude directive")
		}
	}
	return nil
}
