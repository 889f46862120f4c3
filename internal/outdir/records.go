package outdir

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"hash/fnv"
	"io"
	"os"
)

// A table of records is a hash table on disk, so that a step reads its few records without loading the rest.
// It holds the number of slots, then the slots, then the records. A slot holds the offset of a record, or zero.
// A record is the length of its rest, its ID, a zero byte and its value. All numbers are little-endian.
const numberSize = 8

var errNoRecord = errors.New("it is not in the current manifest")

func slotOf(id []byte, slots uint64) uint64 {
	h := fnv.New64a()
	h.Write(id)
	return h.Sum64() % slots
}

// A tableWriter makes a table. Between begin and end, a record's value is appended to data.
type tableWriter struct {
	data  []byte
	start int
}

// newTable makes room for at most count records. size is a guess at their length.
func newTable(count, size int) *tableWriter {
	slots := 2*count + 1
	data := make([]byte, numberSize*(1+slots), numberSize*(1+slots+count)+count+size)
	binary.LittleEndian.PutUint64(data, uint64(slots))
	return &tableWriter{data: data}
}

func (t *tableWriter) begin(prefix, id string) {
	t.start = len(t.data)
	t.data = append(append(append(binary.LittleEndian.AppendUint64(t.data, 0), prefix...), id...), 0)
}

func (t *tableWriter) end() {
	binary.LittleEndian.PutUint64(t.data[t.start:], uint64(len(t.data)-t.start-numberSize))
}

func (t *tableWriter) add(prefix, id string, value []byte) {
	t.begin(prefix, id)
	t.data = append(t.data, value...)
	t.end()
}

func (t *tableWriter) finish() []byte {
	if err := editRecords(t.data, func(_, _ []byte) {}); err != nil {
		panic(err)
	}
	return t.data
}

// editRecords lets edit overwrite the ID and the value of each record, and fills the slots anew.
func editRecords(table []byte, edit func(id, value []byte)) error {
	size := uint64(len(table))
	if size < numberSize || binary.LittleEndian.Uint64(table) >= size/numberSize {
		return io.ErrUnexpectedEOF
	}
	slots := binary.LittleEndian.Uint64(table)
	at := numberSize * (1 + slots)
	clear(table[numberSize:at])
	for free := slots; at < size; free-- {
		if free == 0 || size-at < numberSize || binary.LittleEndian.Uint64(table[at:]) > size-at-numberSize {
			return io.ErrUnexpectedEOF
		}
		record := table[at+numberSize:][:binary.LittleEndian.Uint64(table[at:])]
		id, value, _ := bytes.Cut(record, []byte{0})
		edit(id, value)
		slot := slotOf(id, slots)
		for binary.LittleEndian.Uint64(table[numberSize*(1+slot):]) != 0 {
			slot = (slot + 1) % slots
		}
		binary.LittleEndian.PutUint64(table[numberSize*(1+slot):], at)
		at += numberSize + uint64(len(record))
	}
	return nil
}

// A recordReader looks up records in a file of a given size.
type recordReader struct {
	file        io.ReaderAt
	size, slots uint64
	reads       uint64
	whole       []byte // the file, once the single reads have cost as much as reading it all
	edits       []span // the parts of whole that replace has written
}

type span struct{ from, to uint64 }

func tableOf(data []byte) *recordReader { return &recordReader{whole: data, size: uint64(len(data))} }

// wholeTables returns the tables, read into memory.
func (d *Dir) wholeTables() (tables, error) {
	var errs []error
	for file, table := range map[string]**recordReader{recordsFile: &d.tables.records, sourcesFile: &d.tables.sources} {
		if *table == nil {
			data, err := os.ReadFile(d.path(file))
			*table, errs = tableOf(data), append(errs, err)
		}
	}
	return d.tables, errors.Join(errs...)
}

// readCost is the number of bytes that could be read in the time of one more system call.
const readCost = 4096

// read returns a part of the file, which must not be written to.
func (r *recordReader) read(offset, length uint64) ([]byte, error) {
	if offset > r.size || length > r.size-offset {
		return nil, io.ErrUnexpectedEOF
	}
	if r.reads++; r.whole == nil && r.reads*readCost > r.size {
		whole := make([]byte, r.size)
		if _, err := r.file.ReadAt(whole, 0); err != nil {
			return nil, err
		}
		r.whole = whole
	}
	if r.whole != nil {
		return r.whole[offset:][:length], nil
	}
	part := make([]byte, length)
	_, err := r.file.ReadAt(part, int64(offset))
	return part, err
}

func (r *recordReader) number(offset uint64) (uint64, error) {
	data, err := r.read(offset, numberSize)
	if err != nil {
		return 0, err
	}
	return binary.LittleEndian.Uint64(data), nil
}

// replace gives a record of a table in memory another value. The old one stays in the table, where nothing leads to it.
func (r *recordReader) replace(id string, value []byte) error {
	_, slot, err := r.find(id)
	if err == nil {
		binary.LittleEndian.PutUint64(r.whole[slot:], r.size)
		t := tableWriter{data: r.whole}
		t.add("", id, value)
		r.edits = append(r.edits, span{r.size, uint64(len(t.data))}, span{slot, slot + numberSize})
		r.whole, r.size = t.data, uint64(len(t.data))
	}
	return err
}

// patch makes the same replacements in the file that the table was read from. Each record is there before a slot leads to it,
// and all are on the disk before a snapshot can vouch for them.
func (r *recordReader) patch(file string) error {
	f, err := os.OpenFile(file, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	for i := 0; i < len(r.edits) && err == nil; i++ {
		_, err = f.WriteAt(r.whole[r.edits[i].from:r.edits[i].to], int64(r.edits[i].from))
	}
	return errors.Join(err, f.Sync(), f.Close())
}

func (r *recordReader) lookup(id string) ([]byte, error) {
	value, _, err := r.find(id)
	return value, err
}

// find also returns the offset of the record's slot.
func (r *recordReader) find(id string) (value []byte, slot uint64, err error) {
	if r.slots == 0 {
		count, err := r.number(0)
		if err != nil {
			return nil, 0, err
		}
		r.slots = min(max(count, 1), r.size)
	}
	start := slotOf([]byte(id), r.slots)
	for i := range r.slots {
		slot = numberSize * (1 + (start+i)%r.slots)
		offset, err := r.number(slot)
		if err != nil || offset == 0 {
			return nil, 0, cmp.Or(err, errNoRecord)
		}
		length, errLength := r.number(offset)
		record, err := r.read(offset+numberSize, length)
		if err = cmp.Or(errLength, err); err != nil {
			return nil, 0, err
		}
		if len(record) > len(id) && string(record[:len(id)]) == id && record[len(id)] == 0 {
			return record[len(id)+1:], slot, nil
		}
	}
	return nil, 0, errNoRecord
}
