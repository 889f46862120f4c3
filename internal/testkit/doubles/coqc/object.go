package main

import (
	"bytes"
	"crypto/md5"
	"encoding/binary"
	"encoding/json"
	"errors"
)

// An object is laid out as Coq 8.16's are. Its library is one block: a text in JSON, a source position, and the digest of each dependency.
type object struct {
	library
	line    int
	digests [][md5.Size]byte // of library.Deps
	proofs  []byte           // nil if they are left out
	digest  [md5.Size]byte
}

const (
	headerSize  = 16
	marshalSize = 20
	position    = "\xf0\xa0\x40\x23x.v"
)

var be = binary.BigEndian

func marshal(count int, items []byte) []byte {
	header := be.AppendUint32(be.AppendUint32([]byte("\x84\x95\xa6\xbe"), uint32(len(items))), uint32(count))
	return append(append(header, make([]byte, 8)...), items...)
}

func appendText(items, text []byte) []byte {
	return append(be.AppendUint32(append(items, 0x0a), uint32(len(text))), text...)
}

func (o *object) encode() []byte {
	text, _ := json.Marshal(o.library) // it is plain data
	items := appendText(be.AppendUint32([]byte{0x08}, uint32(2+len(o.digests))<<10), text)
	items = append(be.AppendUint32(append(items, position+"\x02"...), uint32(o.line)), "AAAAA"...)
	for _, digest := range o.digests {
		items = append(append(items, 0x90, 0x30), digest[:]...)
	}
	file, table := append(be.AppendUint32([]byte("Coq!"), 81601), make([]byte, 8)...), be.AppendUint32(nil, 3)
	for i, data := range [][]byte{marshal(5+2*len(o.digests), items), marshal(1, appendText(nil, o.proofs)), marshal(0, []byte{0x40})} {
		name, digest := []string{"library", "opaques", "summary"}[i], md5.Sum(data)
		table = append(be.AppendUint32(table, uint32(len(name))), name...)
		table = append(be.AppendUint64(be.AppendUint64(table, uint64(len(file))), uint64(len(data))), digest[:]...)
		file = append(append(file, data...), digest[:]...)
	}
	be.PutUint64(file[8:], uint64(len(file)))
	return append(file, table...)
}

func decode(file []byte) (o *object, err error) {
	errDamaged := errors.New("damaged")
	defer func() {
		if recover() != nil {
			err = errDamaged
		}
	}()
	o, file = &object{}, file[headerSize:]
	var segments [2][]byte
	for i := range segments {
		size := marshalSize + be.Uint32(file[4:])
		digest := md5.Sum(file[:size])
		if !bytes.HasPrefix(file[size:], digest[:]) {
			return nil, errDamaged
		} else if i == 0 {
			o.digest = digest
		}
		segments[i], file = file[marshalSize:size], file[size+md5.Size:]
	}
	if len(segments[1]) > 1 {
		o.proofs = segments[1][5:]
	}
	end := 10 + be.Uint32(segments[0][6:])
	err, rest := json.Unmarshal(segments[0][10:end], &o.library), segments[0][int(end)+len(position):]
	if rest[0] == 0x02 {
		o.line = int(be.Uint32(rest[1:]))
	}
	for rest = rest[len(rest)-(2+md5.Size)*len(o.Deps):]; len(rest) > 0; rest = rest[2+md5.Size:] {
		o.digests = append(o.digests, [md5.Size]byte(rest[2:]))
	}
	return o, err
}
