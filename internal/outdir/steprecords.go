package outdir

import (
	"encoding/json"
	"maps"
	"slices"

	"github.com/nyala/nyala/internal/plan"
)

// The runner has records of its own, beside the languages'. Their IDs start with a blank, which no language's do.

func stepID(key string) string    { return " step:" + key }
func sourceID(file string) string { return " source:" + file } // its value is the file's digest, not JSON

// A stepRecord tells the runner what the step with some key is.
type stepRecord struct {
	Language string     `json:"l"`
	Action   string     `json:"a"`
	Record   string     `json:"r"`
	Shape    []byte     `json:"k"`
	Sources  []string   `json:"s,omitempty"`
	Outputs  []string   `json:"o,omitempty"`
	Digests  []string   `json:"d,omitempty"`
	Faults   []int      `json:"f,omitempty"`
	Markers  [][]string `json:"m,omitempty"` // each a file, then its members
}

func stepRecords(p *plan.Plan, wiring *plan.Wiring, keys ingredients, x *index) []*plan.Record {
	markers := map[*plan.Step][][]string{}
	for _, m := range wiring.Markers {
		markers[m.Step] = append(markers[m.Step], append([]string{m.File}, m.Members...))
	}
	records := make([]*plan.Record, 0, len(p.Steps)+len(keys.sources))
	for i, s := range p.Steps {
		value := stepRecord{s.Language, s.Action, s.Record.ID, keys.shapes[i][:], s.Sources, s.Outputs, s.Digests, x.entries[i].Faults, markers[s]}
		records = append(records, plan.NewRecord(stepID(s.Key), value))
	}
	for _, file := range slices.Sorted(maps.Keys(keys.sources)) {
		digest := keys.sources[file]
		records = append(records, &plan.Record{ID: sourceID(file), JSON: digest[:]})
	}
	return records
}

func (r *recordReader) step(key string) (*stepRecord, error) {
	data, err := r.lookup(stepID(key))
	if err != nil {
		return nil, err
	}
	s := &stepRecord{}
	return s, json.Unmarshal(data, s)
}
