package host

import (
	"encoding/binary"
	"io/fs"
	"time"
)

// A Stamp is what the file system says about a file. It includes the time of the last status change,
// which no program can set, so an older copy put in a file's place has another stamp.
type Stamp struct {
	Size     int64
	Modified int64 // nanoseconds
	Changed  int64 // nanoseconds; equals Modified on a system that has no such time
	Inode    uint64
	Mode     fs.FileMode
}

// Exists reports whether there was a file.
func (s Stamp) Exists() bool { return s != Stamp{} }

// IsDir reports whether it is a directory.
func (s Stamp) IsDir() bool { return s.Mode.IsDir() }

// IsFile reports whether it is a regular file.
func (s Stamp) IsFile() bool { return s.Exists() && s.Mode.IsRegular() }

// The longest ticks of a file system's clock: where it keeps fractions of a second, and where not.
const (
	fineTick   = 12 * time.Millisecond
	coarseTick = 2 * time.Second
)

// Tick is how long a file takes to settle, on a file system that keeps fractions of a second.
const Tick = fineTick

// Settled reports whether any further change to the file will give it another stamp.
func (s Stamp) Settled() bool { return s.unsettled() <= 0 }

// unsettled returns for how long a further change to the file could still leave its stamp as it is.
func (s Stamp) unsettled() time.Duration {
	tick := fineTick
	if s.Changed%int64(time.Second) == 0 {
		tick = coarseTick
	}
	return time.Until(time.Unix(0, s.Changed).Add(tick))
}

// StampSize is the length of what AppendTo appends.
const StampSize = 36

// AppendTo appends the stamp in a fixed number of bytes.
func (s Stamp) AppendTo(b []byte) []byte {
	for _, n := range [...]uint64{uint64(s.Size), uint64(s.Modified), uint64(s.Changed), s.Inode} {
		b = binary.LittleEndian.AppendUint64(b, n)
	}
	return binary.LittleEndian.AppendUint32(b, uint32(s.Mode))
}

func parseStamp(b []byte) Stamp {
	number := func(i int) uint64 { return binary.LittleEndian.Uint64(b[8*i:]) }
	return Stamp{int64(number(0)), int64(number(1)), int64(number(2)), number(3), fs.FileMode(binary.LittleEndian.Uint32(b[32:]))}
}
