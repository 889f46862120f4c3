package outdir

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/workspace"
)

// A keyer digests what steps need.
type keyer struct {
	ws      *workspace.Workspace
	groups  map[*plan.Group]workspace.Digest
	records map[*plan.Record]workspace.Digest
	buffer  []byte
	ingredients
}

// The ingredients are what keys are made of. They are kept, so that a key can be renewed without a plan.
type ingredients struct {
	shapes  []workspace.Digest // for each step, all that it needs but the contents of its own sources
	sources map[string]workspace.Digest
}

func keyOf(shape []byte, sources []string, digest func(file string) workspace.Digest) string {
	text := append(make([]byte, 0, 2*sha256.Size), shape...)
	for _, file := range sources {
		d := digest(file)
		text = append(text, d[:]...)
	}
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:plan.KeyLength/2])
}

// seal gives every step its key. Faults go to ws.Diags.
//
// After an edit, rekey finds the steps of a source by their Files. One that counts in any other way is pinned.
func seal(ws *workspace.Workspace, p *plan.Plan) ingredients {
	k := &keyer{
		ws: ws, groups: map[*plan.Group]workspace.Digest{}, records: make(map[*plan.Record]workspace.Digest, len(p.Steps)),
		ingredients: ingredients{sources: make(map[string]workspace.Digest, len(p.Steps))},
	}
	for _, g := range p.Groups() {
		k.buffer = k.buffer[:0]
		for _, file := range g.Sources {
			d := k.source(file)
			k.buffer = append(k.buffer, d[:]...)
			ws.Host.Pin(ws.Abs(file))
		}
		k.groups[g] = k.digest(&g.Needs)
	}
	makers := make(map[string]*plan.Step, len(p.Steps))
	// The sound steps come first, so that each keeps its outputs.
	slices.SortStableFunc(p.Steps, func(a, b *plan.Step) int { return min(len(a.Faults), 1) - min(len(b.Faults), 1) })
	for _, s := range p.Steps {
		if s.Faults != nil {
			standIn(s, makers)
		}
		k.buffer = k.buffer[:0]
		k.texts(format, s.Language, s.Action)
		k.texts(s.Outputs...)
		k.texts(s.Digests...)
		k.record(s.Record)
		shape := k.digest(&s.Needs)
		k.shapes, s.Key = append(k.shapes, shape), keyOf(shape[:], s.Sources, k.source)
		files := slices.Sorted(slices.Values(s.Files))
		for _, file := range s.Sources {
			if _, found := slices.BinarySearch(files, file); !found {
				ws.Host.Pin(ws.Abs(file))
			}
		}
		s.Heavy = len(s.Files) > 0 && ws.Settings(path.Dir(s.Files[0])).Matches(s.Language+"_heavy", s.Files[0])
		checkPaths(ws, s, makers)
	}
	return k.ingredients
}

func (k *keyer) texts(texts ...string) {
	k.buffer = binary.AppendUvarint(k.buffer, uint64(len(texts)))
	for _, text := range texts {
		k.buffer = append(binary.AppendUvarint(k.buffer, uint64(len(text))), text...)
	}
}

func (k *keyer) record(r *plan.Record) {
	d, known := k.records[r]
	if !known {
		d = sha256.Sum256(r.JSON)
		k.records[r] = d
	}
	k.texts(r.ID)
	k.buffer = append(k.buffer, d[:]...)
}

// digest adds needs to the buffer, the contents of their sources aside, and digests it.
func (k *keyer) digest(n *plan.Needs) workspace.Digest {
	k.texts(n.Facts...)
	k.texts(n.Built...)
	k.texts(n.Sources...)
	for _, r := range n.Records {
		k.record(r)
	}
	for _, g := range n.Groups {
		d := k.groups[g]
		k.buffer = append(k.buffer, d[:]...)
	}
	return sha256.Sum256(k.buffer)
}

func (k *keyer) source(file string) workspace.Digest {
	d, known := k.sources[file]
	if known {
		return d
	}
	d, err := k.ws.Digest(file)
	k.sources[file] = d
	if k.ws.Generated(file) {
		k.ws.Diags.Errorf(diag.Pos{File: file}, "a Bazel rule makes this file, and Ninja cannot").
			Hintf("build with Bazel, or put the file in the source tree first")
	} else if err != nil {
		k.ws.Diags.Errorf(diag.Pos{File: file}, "cannot read the file: %v", err)
	}
	return d
}

// checkPaths refuses what a manifest cannot carry, and any output that is not a step's own to write and remove.
func checkPaths(ws *workspace.Workspace, s *plan.Step, makers map[string]*plan.Step) {
	var pos diag.Pos
	if len(s.Files) > 0 {
		pos.File = s.Files[0]
	}
	outputs := slices.Concat(s.Outputs, s.Digests)
	for _, text := range slices.Concat(s.Files, outputs, []string{s.Module}) {
		if strings.ContainsFunc(text, unicode.IsControl) {
			ws.Diags.Errorf(pos, "Ninja cannot carry a path with a control character").Hintf("rename the file or its directory")
			return
		}
	}
	for _, out := range outputs {
		switch {
		case strings.Contains(out, "|"):
			ws.Diags.Errorf(pos, "Ninja cannot carry a path with a |").Hintf("rename the file or its directory")
		case !isOutput(out):
			ws.Diags.Errorf(pos, "the output %s is not a free place in %s", out, plan.OutDir).Hintf("rename the module")
		case makers[out] != nil && len(makers[out].Files) > 0:
			ws.Diags.Errorf(pos, "%s is also made from %s", out, makers[out].Files[0]).Hintf("rename or exclude one of them").For(pos.File, makers[out].Files[0])
		}
		makers[out] = s
	}
}

func isOutput(file string) bool {
	rel, ok := strings.CutPrefix(file, plan.OutDir+"/")
	return ok && path.Clean(file) == file && rel != plan.EntryFile && rel != plan.DefaultGoal && rel[0] != '.'
}
