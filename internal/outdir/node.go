package outdir

import (
	"errors"
	"fmt"
	"path"
	"slices"
)

// The runner has records of its own, beside the languages'. Their IDs start with a blank, which no language's do.
func stepID(id string) string      { return " step:" + id }
func groupID(name string) string   { return " group:" + name }
func factsID(id string) string     { return " facts:" + id }   // a node whose records are facts, and whose sources are their fingerprints
func printID(word string) string   { return " print:" + word } // a list: the stamps of some files, then their paths
func makerID(output string) string { return " maker:" + output }

// A node is a step or a group, as it is stored. No edit of a source's text changes it.
type node struct {
	id                        string
	shape                     string // a digest of all that it needs, but for its groups and the contents of files
	language, action, subject string
	facts                     string   // the ID of a record
	records                   []string // a step's own comes first
	sources, built, groups    []string
	outputs, digests          []string
	env, demands, faults      []string
	revision                  []string // see loose.go
	markers                   []string // each a file and its members, with zero bytes between
}

func (n *node) lists() [11]*[]string {
	return [...]*[]string{&n.records, &n.sources, &n.built, &n.groups, &n.outputs, &n.digests, &n.env, &n.demands, &n.faults, &n.markers, &n.revision}
}

func (n *node) appendTo(b []byte) []byte {
	b = appendList(b, []string{n.shape, n.language, n.action, n.subject, n.facts})
	for _, list := range n.lists() {
		b = appendList(b, *list)
	}
	return b
}

// written returns all that a step must write.
func (n *node) written() []string { return slices.Concat(n.outputs, n.digests) }

// node returns the node that a record holds.
func (r *recordReader) node(id string) (*node, error) {
	data, err := r.lookup(id)
	if err != nil {
		return nil, err
	}
	lists := newListReader(data)
	head := lists.fixed(5)
	n := &node{id: id, shape: head[0], language: head[1], action: head[2], subject: head[3], facts: head[4]}
	for _, list := range n.lists() {
		*list = lists.next()
	}
	return n, lists.close()
}

func (r *recordReader) step(id string) (*node, error) {
	n, err := r.node(stepID(id))
	if err != nil {
		return nil, err
	}
	n.id = id
	return n, nil
}

// maker returns the step that writes a file, and its output that is or holds the file.
func (r *recordReader) maker(file string) (id, output string, err error) {
	for output = file; isOutput(output); output = path.Dir(output) {
		if data, err := r.lookup(makerID(output)); !errors.Is(err, errNoRecord) {
			return string(data), output, err
		}
	}
	return "", "", fmt.Errorf("%s: %w", file, errNoRecord)
}

// below returns the records of the groups and the steps that a node waits for.
func (r *recordReader) below(n *node) []string {
	names := slices.Clone(n.groups)
	for _, file := range n.built {
		id, _, _ := r.maker(file) // with none, there is no record of that name either
		names = append(names, stepID(id))
	}
	return names
}
