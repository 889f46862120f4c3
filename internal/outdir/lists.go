package outdir

import (
	"encoding/binary"
	"errors"

	"github.com/nyala/nyala/internal/plan"
)

// Nodes, stamps and the ledger are sequences of lists of texts. Each list and each text starts with its length.

func appendList(b []byte, texts []string) []byte {
	b = binary.AppendUvarint(b, uint64(len(texts)))
	for _, text := range texts {
		b = append(binary.AppendUvarint(b, uint64(len(text))), text...)
	}
	return b
}

// A listReader gives empty lists once it has met damage, which close then reports.
type listReader struct {
	data    []byte
	text    string // a copy of data, which the texts share
	at      int
	damaged bool
}

var errDamaged = errors.New("the state in " + plan.OutDir + " is damaged")

func newListReader(data []byte) *listReader { return &listReader{data: data, text: string(data)} }

func (r *listReader) length() int {
	n, size := binary.Uvarint(r.data[r.at:])
	if r.damaged = r.damaged || size <= 0 || n > uint64(len(r.data)-r.at-size); r.damaged {
		return 0
	}
	r.at += size
	return int(n)
}

func (r *listReader) next() []string {
	count := r.length()
	if count == 0 {
		return nil
	}
	texts := make([]string, count)
	for i := range texts {
		size := r.length()
		texts[i], r.at = r.text[r.at:r.at+size], r.at+size
	}
	return texts
}

// fixed reads a list whose length is known.
func (r *listReader) fixed(count int) []string {
	texts := r.next()
	if len(texts) != count {
		r.damaged = true
		return make([]string, count)
	}
	return texts
}

func (r *listReader) more() bool { return !r.damaged && r.at < len(r.data) }

func (r *listReader) close() error {
	if r.damaged || r.more() {
		return errDamaged
	}
	return nil
}
