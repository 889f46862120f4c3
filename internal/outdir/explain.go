package outdir

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// A stamp lists what its key was made of, so that the next run can say what has changed.
// Each input has a name and a value. The first byte of the name is its kind.
const (
	sourceInput = 's'
	builtInput  = 'b'
	groupInput  = 'g'
	factInput   = 'f'
	recordInput = 'r'
	envInput    = 'e'

	shortDigest = 8
	// maxRecordKept is the size up to which a record is kept whole.
	maxRecordKept = 2048
)

// inputs lists what the judge has made the step's key of. It has read all of it once, so it cannot fail.
func (r *runner) inputs(j *judge) (list []string) {
	n, records := r.node, r.tables.records
	add := func(kind byte, name, value string) { list = append(list, string(kind)+name, value) }
	short := func(digest string) string { return digest[:min(len(digest), shortDigest)] }
	subject := func(file string) string {
		if id, _, err := records.maker(file); err == nil {
			if maker, err := records.step(id); err == nil {
				return maker.subject
			}
		}
		return file
	}
	for _, file := range n.sources {
		digest, _ := r.tables.sources.lookup(file)
		add(sourceInput, file, short(string(digest)))
	}
	for _, file := range n.built {
		built, _ := j.built(file)
		add(builtInput, subject(file), short(built.digest))
	}
	addFacts := func(id string) {
		if facts, err := records.node(id); err == nil {
			for _, fact := range facts.records {
				i := max(strings.LastIndexByte(fact, ' '), 0)
				add(factInput, fact[:i], fact[i:])
			}
		}
	}
	addFacts(n.facts)
	for _, id := range n.groups {
		if g, err := records.node(id); err == nil && len(g.built)+len(g.sources) > 0 {
			add(groupInput, subject(slices.Concat(g.built, g.sources)[0]), short(j.groups[id].digest))
		} else if err == nil && g.facts != "" {
			addFacts(g.facts)
		} else {
			add(groupInput, strings.TrimPrefix(id, groupID("")), short(j.groups[id].digest))
		}
	}
	for _, id := range n.records {
		data, _ := records.lookup(id)
		if len(data) > maxRecordKept {
			data = []byte(idOf(string(data)))
		}
		add(recordInput, id, string(data))
	}
	for _, variable := range n.env {
		name, value, _ := strings.Cut(variable, "=")
		add(envInput, name, idOf(value)) // it may be a secret, and a cache is shared
	}
	return list
}

// explain says why a step runs. Its paths are as in a log.
func explain(last *stamp, key string, inputs []string) []string {
	switch {
	case last == nil:
		return []string{"it has not passed before"}
	case last.key == key:
		return []string{"an output is missing or has been changed"}
	}
	values := func(list []string) (byName map[string]string, order []string) {
		byName = map[string]string{}
		for i := 0; i < len(list); i += 2 {
			byName[list[i]], order = byName[list[i]]+list[i+1], append(order, list[i])
		}
		return byName, order
	}
	before, gone := values(last.inputs)
	now, order := values(inputs)
	var reasons []string
	for _, name := range slices.Concat(order, gone) {
		old, was := before[name]
		if value, is := now[name]; name != "" && (old != value || was != is) {
			for _, reason := range describeChange(name[0], name[1:], old, value) {
				if !slices.Contains(reasons, reason) {
					reasons = append(reasons, reason)
				}
			}
		}
	}
	if reasons == nil {
		return []string{"its settings, or Nyala, changed"}
	}
	return reasons
}

func describeChange(kind byte, name, old, value string) []string {
	how := "changed"
	if old == "" {
		how = "is new"
	} else if value == "" {
		how = "is no longer used"
	}
	switch kind {
	case sourceInput:
		return []string{rootMark + name + " " + how}
	case builtInput, groupInput:
		if kind == groupInput && how == "changed" {
			how = "changed, or what it needs"
		}
		return []string{"its dependency " + rootMark + name + " " + how}
	case envInput:
		return []string{"the variable " + name + " " + how}
	case recordInput:
		return describeFlags(old, value)
	}
	return []string{cmp.Or(name, "the compiler or a library") + " " + how}
}

// describeFlags names the flags that two records differ in. Their other parts show in the other inputs.
func describeFlags(old, value string) []string {
	flags := func(record string) string {
		var fields struct{ Args, Flags []string }
		_ = json.Unmarshal([]byte(record), &fields) // a record need have none
		return strings.Join(append(fields.Args, fields.Flags...), " ")
	}
	if before, now := flags(old), flags(value); before != now && old != "" && value != "" {
		return []string{fmt.Sprintf("its flags changed from %q to %q", before, now)}
	}
	return nil
}
