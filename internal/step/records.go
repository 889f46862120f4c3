package step

import (
	"encoding/json"
	"fmt"

	"github.com/nyala/nyala/internal/graph"
)

// An Action does one kind of step.
type Action func(*Job) error

// On makes an Action of a function that takes the record that the step is done to.
func On[T any](do func(*Job, *T) error) Action {
	return func(j *Job) error {
		record := new(T)
		if err := j.Record(j.ID, record); err != nil {
			return err
		}
		return do(j, record)
	}
}

// Actions are all that a language can do, by name.
type Actions map[string]Action

// Do does the action that a job names.
func (a Actions) Do(j *Job) error {
	if action := a[j.Action]; action != nil {
		return action(j)
	}
	return fmt.Errorf("unknown action %q", j.Action)
}

// Record decodes the record with an ID into value.
func (j *Job) Record(id string, value any) error {
	data, err := j.lookup(id)
	if err == nil {
		err = json.Unmarshal(data, value)
	}
	if err != nil {
		return fmt.Errorf("reading the record %s: %w", id, err)
	}
	return nil
}

// Records decodes the records with the given IDs, each once.
func Records[T any](j *Job, ids []string) ([]*T, error) {
	return Closure(j, ids, func(*T) []string { return nil })
}

// Closure decodes the records with the given IDs and all that they lead to, each once, nearest first.
func Closure[T any](j *Job, ids []string, next func(*T) []string) ([]*T, error) {
	var records []*T
	var err error
	graph.Closure(ids, func(id string) []string {
		record := new(T)
		if err == nil {
			err = j.Record(id, record)
		}
		if err != nil {
			return nil
		}
		records = append(records, record)
		return next(record)
	})
	if err != nil {
		return nil, err
	}
	return records, nil
}
