package outdir

import (
	"encoding/binary"
	"errors"
	"hash/fnv"
	"io"

	"github.com/nyala/nyala/internal/plan"
)

// The records file is a hash table on disk, so that a step reads its few records without loading the rest.
// It holds the number of slots, then the slots, then each record's ID, a zero byte and its value.
// A slot holds an offset and a length. All numbers have eight bytes, little-endian.
const slotSize = 16

var errNoRecord = errors.New("it is not in the current manifest")

func slotOf(id string, slots uint64) uint64 {
	h := fnv.New64a()
	h.Write([]byte(id))
	return h.Sum64() % slots
}

func encodeRecords(records []*plan.Record) []byte {
	slots := uint64(2*len(records) + 1)
	table := 8 + int(slots)*slotSize
	size := table
	for _, r := range records {
		size += len(r.ID) + 1 + len(r.JSON)
	}
	data := make([]byte, table, size)
	binary.LittleEndian.PutUint64(data, slots)
	for _, r := range records {
		slot := slotOf(r.ID, slots)
		for binary.LittleEndian.Uint64(data[8+slot*slotSize:]) != 0 {
			slot = (slot + 1) % slots
		}
		binary.LittleEndian.PutUint64(data[8+slot*slotSize:], uint64(len(data)))
		binary.LittleEndian.PutUint64(data[16+slot*slotSize:], uint64(len(r.ID)+1+len(r.JSON)))
		data = append(append(append(data, r.ID...), 0), r.JSON...)
	}
	return data
}

// A recordReader looks up records in a file of a given size.
type recordReader struct {
	file        io.ReaderAt
	size, slots uint64
}

func (r *recordReader) lookup(id string) ([]byte, error) {
	var numbers [slotSize]byte
	if r.slots == 0 {
		if _, err := r.file.ReadAt(numbers[:8], 0); err != nil {
			return nil, err
		}
		r.slots = min(max(binary.LittleEndian.Uint64(numbers[:]), 1), r.size)
	}
	start := slotOf(id, r.slots)
	for i := range r.slots {
		if _, err := r.file.ReadAt(numbers[:], int64(8+(start+i)%r.slots*slotSize)); err != nil {
			return nil, err
		}
		offset, length := binary.LittleEndian.Uint64(numbers[:]), binary.LittleEndian.Uint64(numbers[8:])
		if offset == 0 || offset > r.size || length > r.size-offset {
			break
		}
		entry := make([]byte, length)
		if _, err := r.file.ReadAt(entry, int64(offset)); err != nil {
			return nil, err
		}
		if len(entry) > len(id) && string(entry[:len(id)]) == id && entry[len(id)] == 0 {
			return entry[len(id)+1:], nil
		}
	}
	return nil, errNoRecord
}
