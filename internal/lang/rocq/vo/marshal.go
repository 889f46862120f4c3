package vo

import (
	"bytes"
	"encoding/binary"
)

// A segment is one value in OCaml's marshal format. After the header, items follow depth first, each block before its fields.
// Strings, floats and blocks with fields are numbered as they begin, and a reference counts back through those numbers.
const (
	marshalMagic      = "\x84\x95\xa6\xbe"
	marshalHeaderSize = 20 // the magic, the length of the items, the count of numbered ones, and two sizes of the heap
	// zero is the whole of the integer 0.
	zero = 0x40
)

type kind byte

const (
	damaged kind = iota
	integer
	reference
	block
	text
	float
)

// An item is the head of a value: all of it but a block's fields.
type item struct {
	kind kind
	tag  byte
	// n is an integer's bits, how far a reference goes back, a block's count of fields, or a string's length.
	n uint64
	// end is the offset of the next item.
	end int
}

func (it item) numbered() bool {
	return it.kind == text || it.kind == float || it.kind == block && it.n > 0
}

func (it item) is(k kind, n uint64) bool { return it.kind == k && it.tag == 0 && it.n == n }

// wide gives, for each code that a number follows, the kind of the item and the width of that number.
// The other codes, for custom values and code, have not been seen in an object.
var wide = [0x20]struct {
	kind  kind
	width int
}{
	0x00: {integer, 1}, 0x01: {integer, 2}, 0x02: {integer, 4}, 0x03: {integer, 8},
	0x04: {reference, 1}, 0x05: {reference, 2}, 0x06: {reference, 4},
	0x08: {block, 4}, 0x09: {text, 1}, 0x0a: {text, 4}, 0x0b: {float, 8}, 0x0c: {float, 8},
}

func itemAt(data []byte, at int) item {
	if at >= len(data) {
		return item{}
	}
	code, it := data[at], item{end: at + 1}
	switch {
	case code >= 0x80:
		return item{block, code & 0x0f, uint64(code >> 4 & 7), it.end}
	case code >= zero:
		return item{integer, 0, uint64(code - zero), it.end}
	case code >= 0x20:
		it.kind, it.n = text, uint64(code-0x20)
	case wide[code].width > len(data)-it.end:
		return item{}
	default:
		it.kind, it.end = wide[code].kind, it.end+wide[code].width
		for _, b := range data[at+1 : it.end] {
			it.n = it.n<<8 | uint64(b)
		}
	}
	switch it.kind {
	case block:
		it.tag, it.n = byte(it.n), it.n>>10
	case text:
		if it.n > uint64(len(data)-it.end) {
			return item{}
		}
		it.end += int(it.n)
	}
	return it
}

// A value is a segment that has been walked from end to end.
type value struct {
	data []byte
	// links are the offsets of what may be the digest of another library: 16 bytes that are alone in a block.
	links []uint32
	// positions are the offsets of the six numbers of each source position.
	positions []uint32
}

// A walk finds the links and positions of a value.
type walk struct {
	data   []byte
	starts []uint32 // of the numbered items
}

// A cursor is an offset, and the count of the numbered items before it.
type cursor struct{ at, count int }

// parseValue accepts only data that is exactly one value, with the length and the count that its header states.
func parseValue(data []byte) (*value, error) {
	if len(data) < marshalHeaderSize || !bytes.HasPrefix(data, []byte(marshalMagic)) {
		return nil, errUnknownFormat
	}
	length, count := uint64(binary.BigEndian.Uint32(data[4:])), uint64(binary.BigEndian.Uint32(data[8:]))
	if length != uint64(len(data)-marshalHeaderSize) || count > length {
		return nil, errUnknownFormat
	}
	v, w := &value{data: data}, &walk{data, make([]uint32, 0, count)}
	var sevens []uint32
	at := marshalHeaderSize
	for pending := uint64(1); pending > 0; pending-- {
		it := itemAt(data, at)
		switch {
		case it.kind == damaged, it.kind == reference && (it.n == 0 || it.n > uint64(len(w.starts))):
			return nil, errUnknownFormat
		case it.is(block, 7):
			sevens = append(sevens, uint32(len(w.starts)))
		case it.is(block, 1):
			if field := itemAt(data, it.end); field.is(text, uint64(len(Digest{}))) {
				v.links = append(v.links, uint32(field.end-len(Digest{})))
			}
		}
		if it.numbered() {
			w.starts = append(w.starts, uint32(at))
		}
		if at = it.end; it.kind == block {
			pending += it.n
		}
	}
	if at != len(data) || uint64(len(w.starts)) != count {
		return nil, errUnknownFormat
	}
	for _, number := range sevens {
		if numbers, ok := w.position(int(number)); ok {
			v.positions = append(v.positions, uint32(numbers))
		}
	}
	return v, nil
}

// follow returns the item at a cursor, or the one that it refers to, and the cursor after that item.
func (w *walk) follow(c cursor) (it item, inside cursor, shared bool) {
	if it = itemAt(w.data, c.at); it.kind == reference {
		c.count -= int(it.n)
		it, shared = itemAt(w.data, int(w.starts[c.count])), true
	}
	if it.numbered() {
		c.count++
	}
	return it, cursor{it.end, c.count}, shared
}

// match moves a cursor over one value, if accept takes it. For a block, accept moves its own cursor over the fields.
func (w *walk) match(c *cursor, accept func(it item, fields *cursor) bool) bool {
	it, next, shared := w.follow(*c)
	if !accept(it, &next) {
		return false
	}
	if shared {
		next = cursor{itemAt(w.data, c.at).end, c.count}
	}
	*c = next
	return true
}

// position tells whether a block of seven fields is a source position, and where its six numbers start.
// Its first field is the source: an optional name of a library, and the path of a .v file.
//
// Input that has no file has the source 0. That form must never be taken: the table of a type with seven constructors
// can look the same, and with that erased the compiler computes wrong values.
func (w *walk) position(number int) (numbers int, ok bool) {
	isText := func(it item, _ *cursor) bool { return it.kind == text }
	isLibrary := func(it item, fields *cursor) bool {
		return it.is(integer, 0) || it.is(block, 1) && w.match(fields, isText)
	}
	isPath := func(it item, _ *cursor) bool {
		return it.kind == text && bytes.HasSuffix(w.data[it.end-int(it.n):it.end], []byte(".v"))
	}
	isSource := func(it item, fields *cursor) bool {
		return it.is(block, 2) && w.match(fields, isLibrary) && w.match(fields, isPath)
	}
	c := cursor{itemAt(w.data, int(w.starts[number])).end, number + 1}
	if !w.match(&c, isSource) {
		return 0, false
	}
	_, ok = afterNumbers(w.data, c.at)
	return c.at, ok
}

// positionNumbers is how many numbers a position has. The first is a line.
const positionNumbers = 6

func afterNumbers(data []byte, at int) (end int, ok bool) {
	for range positionNumbers {
		it := itemAt(data, at)
		if at = it.end; it.kind != integer {
			return 0, false
		}
	}
	return at, true
}

// withoutPositions returns the value with each number of each position as one byte, so that not even its width is left.
// Integers are not numbered, so the references and the rest of the header stay right.
func (v *value) withoutPositions() []byte {
	out, from := make([]byte, 0, len(v.data)), 0
	for _, at := range v.positions {
		out = append(append(out, v.data[from:at]...), zero, zero, zero, zero, zero, zero)
		from, _ = afterNumbers(v.data, int(at))
	}
	out = append(out, v.data[from:]...)
	binary.BigEndian.PutUint32(out[4:], uint32(len(out)-marshalHeaderSize))
	return out
}

func (v *value) link(i int) *Digest { return (*Digest)(v.data[v.links[i]:]) }
