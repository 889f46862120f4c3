// Package vo reads Rocq's objects, and rewrites them for cut-off.
package vo

import (
	"bufio"
	"crypto/md5"
	"encoding/binary"
	"errors"
	"io"
	"os"

	"github.com/nyala/nyala/internal/lang/rocq/qualid"
)

// A segment is a named part of a .vo file.
type segment struct {
	name           string
	offset, length int64
	digest         Digest
}

// A Digest is the MD5 of a segment. That of the segment "library" is what a dependent records of an object.
type Digest [md5.Size]byte

// headerSize is the length of what comes before the first segment.
const headerSize = 16

var errUnknownFormat = errors.New("the object is of an unknown format")

// readSegments reads the table of an object. The file starts with "Coq!", a version and the table's offset.
// The table holds a count, then for each segment a name with its length, an offset, a length and a digest.
// All numbers are big-endian.
func readSegments(f io.ReaderAt) ([]segment, error) {
	var header struct {
		Magic   [4]byte
		Version uint32
		Table   int64
	}
	if binary.Read(io.NewSectionReader(f, 0, headerSize), binary.BigEndian, &header) != nil ||
		string(header.Magic[:]) != "Coq!" || header.Table < headerSize {
		return nil, errUnknownFormat
	}
	table := bufio.NewReaderSize(io.NewSectionReader(f, header.Table, 1<<16), 512)
	var count uint32
	if binary.Read(table, binary.BigEndian, &count) != nil || count > 64 {
		return nil, errUnknownFormat
	}
	segments := make([]segment, count)
	for i := range segments {
		var size uint32
		if binary.Read(table, binary.BigEndian, &size) != nil || size > 256 {
			return nil, errUnknownFormat
		}
		entry := make([]byte, size+32)
		if _, err := io.ReadFull(table, entry); err != nil {
			return nil, errUnknownFormat
		}
		offset, length := binary.BigEndian.Uint64(entry[size:]), binary.BigEndian.Uint64(entry[size+8:])
		if offset > uint64(header.Table) || length > uint64(header.Table)-offset {
			return nil, errUnknownFormat
		}
		segments[i] = segment{string(entry[:size]), int64(offset), int64(length), Digest(entry[size+16:])}
	}
	return segments, nil
}

// SummaryNames returns the identifiers in an object's summary, which names every library that was loaded
// to compile it. The summary is in OCaml's marshal format, where a string follows its length; looking for
// that pattern at every offset finds all the names, and a few things that are none.
func SummaryNames(path string) ([]string, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := readSegment(f, "summary")
	if err != nil {
		return nil, err
	}
	var names []string
	for i, c := range data {
		start, size := i+1, int(c)-0x20
		if c == 0x09 && i+1 < len(data) {
			start, size = i+2, int(data[i+1])
		} else if size >= 0x20 {
			continue
		}
		if size > 0 && start+size <= len(data) && qualid.IdentLength(data[start:start+size]) == size {
			names = append(names, string(data[start:start+size]))
		}
	}
	return names, nil
}
