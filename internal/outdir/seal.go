package outdir

import (
	"crypto/sha256"
	"encoding/hex"
	"maps"
	"path"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/workspace"
)

// A sealer turns a plan into nodes.
type sealer struct {
	ws      *workspace.Workspace
	groups  map[*plan.Group]*node
	records map[*plan.Record]workspace.Digest
	named   map[string]bool // the IDs of the shared nodes
	listed  map[string]bool // the sources
	// lastFacts and their ID are kept, as neighbouring steps mostly have the same.
	lastFacts []string
	lastID    string
	buffer    []byte
	sealed
}

// sealed is a plan in the form that is stored.
type sealed struct {
	steps   []*node // in the order of the plan
	shared  []*node
	prints  map[string]host.Print
	sources []source
	size    int // about that of the records and nodes
}

type source struct {
	file   string
	digest workspace.Digest
	made   bool
}

// seal gives every step its ID and its node. Faults go to ws.Diags.
func seal(ws *workspace.Workspace, p *plan.Plan) sealed {
	groups := p.Groups()
	k := &sealer{
		ws: ws, groups: make(map[*plan.Group]*node, len(groups)), records: make(map[*plan.Record]workspace.Digest, len(p.Steps)),
		named: make(map[string]bool, len(groups)), listed: make(map[string]bool, len(p.Steps)),
		sealed: sealed{prints: map[string]host.Print{}, sources: make([]source, 0, len(p.Steps))},
	}
	for _, g := range groups {
		k.buffer = k.buffer[:0]
		needs, own := g.Needs, (*plan.Record)(nil)
		if len(needs.Records) == 1 { // so that rewiring can replace it
			own, needs.Records = needs.Records[0], nil
		}
		n := k.node(&needs, own)
		// Two languages may give their groups one name.
		for n.id = groupID(g.Name); k.named[n.id]; {
			n.id += "'"
		}
		k.groups[g], k.named[n.id], k.shared = n, true, append(k.shared, n)
	}
	outputs := 0
	for _, s := range p.Steps {
		outputs += len(s.Outputs) + len(s.Digests)
	}
	makers := make(map[string]*plan.Step, outputs)
	ids := make(map[string]bool, len(p.Steps))
	// The sound steps come first, so that each keeps its outputs.
	slices.SortStableFunc(p.Steps, func(a, b *plan.Step) int { return min(len(a.Faults), 1) - min(len(b.Faults), 1) })
	for _, s := range p.Steps {
		if s.Faults != nil {
			standIn(ws.Root, s, makers)
		}
		for s.ID = idOf(s.Language, s.Action, s.Record.ID); ids[s.ID]; {
			s.ID = idOf(s.ID)
		}
		ids[s.ID] = true
		k.steps = append(k.steps, k.step(s))
		checkPaths(ws, s, makers)
	}
	return k.sealed
}

func idOf(texts ...string) string {
	sum := sha256.Sum256(appendList(make([]byte, 0, 128), texts))
	return hex.EncodeToString(sum[:plan.IDLength/2])
}

func (k *sealer) step(s *plan.Step) *node {
	var env []string
	if len(s.Files) > 0 {
		settings := k.ws.Settings(path.Dir(s.Files[0]))
		s.Heavy, env = settings.Matches(s.Language+"_heavy", s.Files[0]), lang.Environment(k.ws, settings, s.Language)
	}
	k.buffer = appendList(k.buffer[:0], []string{format, runtime.GOOS, runtime.GOARCH, s.Language, s.Action})
	k.buffer = appendList(appendList(appendList(k.buffer, s.Outputs), s.Digests), env)
	var revision []string
	if r := s.Revision; r != nil {
		revision = []string{revisingAction: r.Action, wholeSuffix: r.Whole, partSuffix: r.Part}
	}
	k.buffer = appendList(k.buffer, revision)
	n := k.node(&s.Needs, s.Record)
	n.id, n.language, n.action, n.subject = s.ID, s.Language, s.Action, s.Module
	n.outputs, n.digests, n.env, n.revision = s.Outputs, s.Digests, env, revision
	if len(s.Files) > 0 {
		n.subject = s.Files[0]
	}
	return n
}

// node adds needs to the buffer, the contents of their files aside, and takes its digest for the shape.
func (k *sealer) node(needs *plan.Needs, own *plan.Record) *node {
	n := &node{sources: needs.Sources, built: needs.Built, facts: k.facts(needs.Facts)}
	k.buffer = appendList(appendList(appendList(k.buffer, []string{n.facts}), needs.Built), needs.Sources)
	n.records, n.groups = make([]string, 0, 1+len(needs.Records)), make([]string, 0, len(needs.Groups))
	add := func(r *plan.Record) {
		d, known := k.records[r]
		if !known {
			d = sha256.Sum256(r.JSON)
			k.records[r], k.size = d, k.size+len(r.JSON)
		}
		k.buffer, n.records = append(appendList(k.buffer, []string{r.ID}), d[:]...), append(n.records, r.ID)
	}
	if own != nil {
		k.buffer, n.records = appendList(k.buffer, []string{own.ID}), append(n.records, own.ID)
	}
	for _, r := range needs.Records {
		add(r)
	}
	for _, g := range needs.Groups {
		n.groups = append(n.groups, k.groups[g].id)
		k.size += len(g.Name)
	}
	for _, file := range needs.Sources {
		k.source(file)
	}
	shape := sha256.Sum256(k.buffer)
	n.shape, k.size = string(shape[:]), k.size+len(k.buffer)
	if own != nil {
		n.shape, k.size = shapeWith(n.shape, own), k.size+len(own.JSON)
	}
	return n
}

// shapeWith gives a node's shape its second half, which stands for its own record.
func shapeWith(shape string, own *plan.Record) string {
	sum := sha256.Sum256(own.JSON)
	return shape[:min(len(shape), sha256.Size)] + string(sum[:])
}

// facts stores a list of facts, which many steps share, and what the fingerprints in it stand for.
func (k *sealer) facts(facts []string) (id string) {
	if len(facts) == 0 {
		return ""
	}
	if slices.Equal(facts, k.lastFacts) {
		return k.lastID
	}
	id = factsID(idOf(facts...))
	if k.lastFacts, k.lastID = facts, id; !k.named[id] {
		n := &node{id: id, records: facts}
		for _, word := range strings.Fields(strings.Join(facts, " ")) {
			if p, ok := k.ws.Host.Print(word); ok {
				k.prints[word], n.sources = p, append(n.sources, word)
			}
		}
		k.named[id], k.shared = true, append(k.shared, n)
	}
	return id
}

func (k *sealer) source(file string) {
	if k.listed[file] {
		return
	}
	d, err := k.ws.Digest(file)
	k.listed[file], k.sources = true, append(k.sources, source{file, d, false})
	switch {
	case k.ws.Recipe(file) != nil:
		k.sources[len(k.sources)-1].made = true
	case k.ws.Generated(file):
		k.ws.Diags.Errorf(diag.Pos{File: file}, "a Bazel rule makes this file, and Ninja cannot").
			Hintf("build with Bazel, or put the file in the source tree first")
	case err != nil:
		k.ws.Diags.Errorf(diag.Pos{File: file}, "cannot read the file: %v", err)
	}
}

// tables returns the two tables that a step reads: that of the plan, and that of the sources' digests.
func (s sealed) tables(p *plan.Plan, wiring *plan.Wiring, x *index) (records, sources []byte) {
	markers := make(map[*plan.Step][]string, len(wiring.Markers))
	for _, m := range wiring.Markers {
		markers[m.Step] = append(markers[m.Step], m.File+"\x00"+strings.Join(m.Members, "\x00"))
		s.size += (1 + len(m.Members)) * len(m.File)
	}
	count := len(p.Records) + len(s.steps) + len(s.shared) + len(s.prints)
	for i := range x.entries {
		count += len(x.entries[i].outputs)
	}
	t := newTable(count, s.size+s.size/2+64*count)
	addNode := func(prefix string, n *node) {
		t.begin(prefix, n.id)
		t.data = n.appendTo(t.data)
		t.end()
	}
	for _, r := range p.Records {
		t.add("", r.ID, r.JSON)
	}
	for i, n := range s.steps {
		n.markers = markers[p.Steps[i]]
		for _, place := range x.entries[i].Faults {
			n.faults = append(n.faults, strconv.Itoa(place))
		}
		for _, d := range p.Steps[i].Demands {
			n.demands = append(n.demands, d.ID)
		}
		addNode(stepID(""), n)
		for _, out := range x.entries[i].outputs {
			t.add(makerID(""), out, []byte(n.id))
		}
	}
	for _, n := range s.shared {
		addNode("", n)
	}
	for _, word := range slices.Sorted(maps.Keys(s.prints)) {
		t.add("", printID(word), appendList(nil, append([]string{s.prints[word].Stamps}, s.prints[word].Paths...)))
	}
	digests := newTable(len(s.sources), 80*len(s.sources))
	for i := range s.sources {
		value := s.sources[i].digest[:]
		if s.sources[i].made {
			value = append(value, madeMark)
		}
		digests.add("", s.sources[i].file, value)
	}
	return t.finish(), digests.finish()
}
