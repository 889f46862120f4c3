// Package vo reads Rocq's objects.
package vo

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"slices"

	"github.com/nyala/nyala/internal/lang/rocq/qualid"
)

// A segment is a named part of a .vo file.
type segment struct {
	name           string
	offset, length int64
}

var errUnknownFormat = errors.New("not an object of a known format")

// readSegments reads the table of an object. The file starts with "Coq!", a version and the table's offset.
// The table holds a count, then for each segment a name with its length, an offset, a length and a digest.
// All numbers are big-endian.
func readSegments(f *os.File) ([]segment, error) {
	var header struct {
		Magic   [4]byte
		Version uint32
		Table   int64
	}
	if binary.Read(io.NewSectionReader(f, 0, 16), binary.BigEndian, &header) != nil ||
		string(header.Magic[:]) != "Coq!" || header.Table < 16 {
		return nil, errUnknownFormat
	}
	table := io.NewSectionReader(f, header.Table, 1<<16)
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
		segments[i] = segment{string(entry[:size]), int64(offset), int64(length)}
	}
	return segments, nil
}

// knownSegments are those of Coq 8.16 to Rocq 9.2. With any other we cannot say what a dependent reads.
var knownSegments = []string{"library", "opaques", "summary", "tasks", "universes", "vmlibrary"}

// InterfaceDigest digests all of an object that its dependents record: everything but the opaque proofs.
// For a format that we do not know it digests the whole file.
func InterfaceDigest(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	h := sha256.New()
	segments, err := readSegments(f)
	if err != nil || !slices.ContainsFunc(segments, func(s segment) bool { return s.name == "library" }) ||
		slices.ContainsFunc(segments, func(s segment) bool { return !slices.Contains(knownSegments, s.name) }) {
		_, err = io.Copy(h, f)
		return h.Sum(nil), err
	}
	for _, s := range segments {
		if s.name == "opaques" {
			continue
		}
		h.Write(binary.BigEndian.AppendUint64([]byte(s.name), uint64(s.length)))
		if _, err := io.Copy(h, io.NewSectionReader(f, s.offset, s.length)); err != nil {
			return nil, err
		}
	}
	return h.Sum(nil), nil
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
