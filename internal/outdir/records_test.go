package outdir

import (
	"bytes"
	"errors"
	"fmt"
	"testing"

	"github.com/nyala/nyala/internal/plan"
)

func TestRecordsAreFoundAndDamageIsAnError(t *testing.T) {
	var records []*plan.Record
	for i := range 100 {
		records = append(records, &plan.Record{ID: fmt.Sprint("r", i), JSON: bytes.Repeat([]byte{byte(i)}, 10*i)})
	}
	w := newTable(len(records), 0)
	for _, r := range records {
		w.add("", r.ID, r.JSON)
	}
	table := w.finish()
	reader := func(table []byte) *recordReader {
		return &recordReader{file: bytes.NewReader(table), size: uint64(len(table))}
	}
	// The first lookups read parts of the file, and the later ones all of it.
	r := reader(table)
	for _, want := range records {
		if got, err := r.lookup(want.ID); err != nil || !bytes.Equal(got, want.JSON) {
			t.Fatalf("%s is %q, %v", want.ID, got, err)
		}
	}
	if _, err := r.lookup("r"); !errors.Is(err, errNoRecord) {
		t.Errorf("a record that is absent gives %v", err)
	}
	for _, size := range []int{0, 7, 100, len(table) - 1} {
		cut := bytes.Clone(table[:size])
		if _, err := reader(cut).lookup("r99"); err == nil || editRecords(cut, func(_, _ []byte) {}) == nil {
			t.Errorf("the first %d bytes pass for the whole", size)
		}
	}
}
