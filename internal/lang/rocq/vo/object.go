package vo

import (
	"bytes"
	"cmp"
	"crypto/md5"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
)

// maxSize is the size of the largest object that is rewritten.
const maxSize = 256 << 20

var errTooLarge = fmt.Errorf("the object is larger than %d MiB", maxSize>>20)

// tested gives the versions of the format that the rewriting has been tried on, less their last two digits,
// by the versions of the compiler.
var tested = map[string]uint32{"8.16": 816, "8.20": 820, "9.2": 902}

// The segments. Only the first two hold digests of other libraries, and only the first holds positions.
const (
	librarySegment = "library"
	summarySegment = "summary"
	proofsSegment  = "opaques"
)

var knownSegments = []string{librarySegment, summarySegment, proofsSegment, "tasks", "universes", "vmlibrary"}

// trap stands in for the proofs: the integer 0, where the compiler expects an array. Asking for its length is a fault of memory.
// Anything milder raises an exception, which Fail, a plugin or Print Assumptions can catch and go on to succeed.
const trap = marshalMagic + "\x00\x00\x00\x01" + "\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00" + "\x40"

// An Object is a .vo file, every part of which we know.
type Object struct {
	data     []byte
	segments []segment // in the order of the table
	library  *value
	summary  *value
}

// Read parses a file.
func Read(file string) (*Object, error) {
	if info, err := os.Stat(file); err == nil && info.Size() > maxSize {
		return nil, errTooLarge
	}
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	return Parse(data)
}

// Parse reads an object, which it keeps and may change. It fails unless writing it again would give the same bytes.
func Parse(data []byte) (*Object, error) {
	if len(data) > maxSize {
		return nil, errTooLarge
	}
	segments, err := readSegments(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	o := &Object{data: data, segments: segments}
	if !o.isTested() || !o.isTidy() {
		return nil, errUnknownFormat
	}
	for _, s := range segments {
		if s.name != librarySegment && s.name != summarySegment {
			continue
		}
		// These two get new digests, which must not vouch for damage.
		v, err := parseValue(o.contents(s))
		if err != nil || md5.Sum(v.data) != s.digest {
			return nil, errUnknownFormat
		}
		if s.name == librarySegment {
			o.library = v
		} else {
			o.summary = v
		}
	}
	if o.library == nil || o.summary == nil || !slices.ContainsFunc(segments, func(s segment) bool { return s.name == proofsSegment }) {
		return nil, errUnknownFormat
	}
	return o, nil
}

func (o *Object) contents(s segment) []byte { return o.data[s.offset : s.offset+s.length] }

func (o *Object) isTested() bool {
	for _, version := range tested {
		if binary.BigEndian.Uint32(o.data[4:])/100 == version {
			return true
		}
	}
	return false
}

// inFileOrder returns the places in the table of the segments.
func (o *Object) inFileOrder() []int {
	order := make([]int, len(o.segments))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(o.segments[a].offset, o.segments[b].offset) })
	return order
}

// isTidy reports whether the file holds only known segments, each once and followed by its digest, and then the table.
func (o *Object) isTidy() bool {
	at, seen := int64(headerSize), map[string]bool{}
	for _, i := range o.inFileOrder() {
		s := o.segments[i]
		if s.offset != at || seen[s.name] || !slices.Contains(knownSegments, s.name) || !bytes.HasPrefix(o.data[at+s.length:], s.digest[:]) {
			return false
		}
		at, seen[s.name] = at+s.length+md5.Size, true
	}
	return uint64(at) == binary.BigEndian.Uint64(o.data[8:]) && bytes.Equal(o.data[at:], appendTable(nil, o.segments))
}

func appendTable(out []byte, segments []segment) []byte {
	out = binary.BigEndian.AppendUint32(out, uint32(len(segments)))
	for _, s := range segments {
		out = append(binary.BigEndian.AppendUint32(out, uint32(len(s.name))), s.name...)
		out = binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(out, uint64(s.offset)), uint64(s.length))
		out = append(out, s.digest[:]...)
	}
	return out
}

// with returns the file with other contents for some segments.
func (o *Object) with(replaced map[string][]byte) []byte {
	out, segments := append(make([]byte, 0, len(o.data)+len(trap)), o.data[:headerSize]...), slices.Clone(o.segments)
	for _, i := range o.inFileOrder() {
		s := &segments[i]
		data, isNew := replaced[s.name]
		if isNew {
			s.digest = md5.Sum(data)
		} else {
			data = o.contents(*s)
		}
		s.offset, s.length = int64(len(out)), int64(len(data))
		out = append(append(out, data...), s.digest[:]...)
	}
	binary.BigEndian.PutUint64(out[8:], uint64(len(out)))
	return appendTable(out, segments)
}

// Bytes returns the file.
func (o *Object) Bytes() []byte {
	return o.with(map[string][]byte{librarySegment: o.library.data, summarySegment: o.summary.data})
}

// Interface returns the file without source positions, and with a trap in place of its opaque proofs.
func (o *Object) Interface() []byte {
	return o.with(map[string][]byte{librarySegment: o.library.withoutPositions(), summarySegment: o.summary.data, proofsSegment: []byte(trap)})
}

// Leaks reports whether the object holds a position that it took from an interface. Lines count from 1.
func (o *Object) Leaks() bool {
	return slices.ContainsFunc(o.library.positions, func(at uint32) bool { return itemAt(o.library.data, int(at)).n == 0 })
}

// Relink changes what the object records of other libraries. Wherever like records a key of digests, it gets the value.
// like is the object itself, or its interface.
func (o *Object) Relink(like *Object, digests map[Digest]Digest) error {
	pairs := [][2]*value{{o.library, like.library}, {o.summary, like.summary}}
	if slices.ContainsFunc(pairs, func(p [2]*value) bool { return len(p[0].links) != len(p[1].links) }) {
		return errors.New("the object does not match its interface")
	}
	for _, p := range pairs {
		for i := range p[0].links {
			if digest, ok := digests[*p[1].link(i)]; ok {
				*p[0].link(i) = digest
			}
		}
	}
	return nil
}

// DigestOf returns what a dependent records of an object or an interface. It reads only the table.
func DigestOf(f io.ReaderAt) (Digest, error) {
	segments, err := readSegments(f)
	i := slices.IndexFunc(segments, func(s segment) bool { return s.name == librarySegment })
	if err != nil || i < 0 {
		return Digest{}, errUnknownFormat
	}
	return segments[i].digest, nil
}
