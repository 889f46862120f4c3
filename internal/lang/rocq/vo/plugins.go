package vo

import (
	"bytes"
	"encoding/binary"
	"io"
	"os"
	"slices"
)

// The versions of the format in which we know how a Declare ML Module is kept: Coq 8.16 to Rocq 9.2.
const firstVersion, lastVersion = 81600, 90299

// pluginEntry starts such an entry in OCaml's marshal format: a pair, whose first part is OCaml's hash of "ML-MODULE".
const pluginEntry = "\xa0\x02\x2d\x85\x7a\x81"

// Plugins returns the names of the plugins that loading an object loads, besides those of the objects that it requires.
func Plugins(path string) ([]string, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	var head [8]byte
	if _, err := f.ReadAt(head[:], 0); err != nil {
		return nil, errUnknownFormat
	}
	if version := binary.BigEndian.Uint32(head[4:]); version < firstVersion || version > lastVersion {
		return nil, errUnknownFormat
	}
	data, err := readSegment(f, "library")
	if err != nil {
		return nil, err
	}
	return pluginsIn(data)
}

// readSegment returns a segment that is in the marshal format, and not compressed.
func readSegment(f *os.File, name string) ([]byte, error) {
	segments, err := readSegments(f)
	i := slices.IndexFunc(segments, func(s segment) bool { return s.name == name })
	if err != nil || i < 0 {
		return nil, errUnknownFormat
	}
	data, err := io.ReadAll(io.NewSectionReader(f, segments[i].offset, segments[i].length))
	if err != nil || !bytes.HasPrefix(data, []byte(marshalMagic)) {
		return nil, errUnknownFormat
	}
	return data, nil
}

// pluginsIn collects the texts of each entry. An entry holds only small blocks, small numbers, names and digests.
// Anything else, such as a reference to an earlier value, could hide a name.
func pluginsIn(data []byte) (names []string, err error) {
	for {
		var found bool
		if _, data, found = bytes.Cut(data, []byte(pluginEntry)); !found {
			return names, nil
		}
		for values := 1; values > 0; values-- {
			if len(data) == 0 {
				return nil, errUnknownFormat
			}
			code, size := data[0], 0
			switch data = data[1:]; {
			case code >= 0x80:
				values += int(code >> 4 & 7)
			case code >= 0x40:
			case code >= 0x20:
				size = int(code - 0x20)
			case code == 0x09 && len(data) > 0:
				size, data = int(data[0]), data[1:]
			default:
				return nil, errUnknownFormat
			}
			if size > len(data) {
				return nil, errUnknownFormat
			}
			if size > 0 && !slices.ContainsFunc(data[:size], func(c byte) bool { return c <= ' ' || c > '~' }) {
				names = append(names, string(data[:size]))
			}
			data = data[size:]
		}
	}
}
