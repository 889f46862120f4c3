package resolve

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// Most edits of imports only change which modules of its own project a module requires. The answers to those requests
// are kept with the plan as routes, and for each module a digest of the rest of its scan. While the rest stays, the routes tell what it needs.

// RoutesOf returns the routes that could answer a request, the stronger first: a module's full name, and the request as it is written.
func RoutesOf(req *scan.Request) [2]string {
	return [2]string{req.Written(), req.From + " " + req.Name}
}

// Rest digests what a scan holds besides the requests that routed accepts. It is empty for one that cannot be rewired.
func Rest(s *scan.File, routed func(*scan.Request) bool) string {
	text := strconv.AppendBool(strconv.AppendBool(make([]byte, 0, 128), s.ReadsProofs), s.Emits)
	for i := range s.Requests {
		if req := &s.Requests[i]; req.Kind == scan.Load {
			return ""
		} else if req.Kind != scan.Require || req.Core || !routed(req) {
			text = fmt.Appendf(text, "%d %t %t %q %q", req.Kind, req.Optional, req.Core, req.From, req.Name)
		}
	}
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:12])
}

// own returns the module of the resolver's project that an answer is, or nil.
func (r *resolver) own(found answer) *Module {
	if len(found) == 1 && found[0].module != nil && found[0].module.Project == r.project {
		return found[0].module
	}
	return nil
}

// noteRest marks a module whose source alone says which modules of its project it needs, by the project's usual rules.
func (b *binder) noteRest(m *Module, r *resolver, s *scan.File) {
	if !b.WS.Planning() || len(m.Flags)+len(r.Preloads)+len(m.Overridden) > 0 || b.imports.Steered(b.WS.Settings(path.Dir(m.Source()))) ||
		slices.ContainsFunc(m.Imports, func(imp graph.Import) bool { return imp.Implied }) {
		return
	}
	plain := true
	m.Rest = Rest(s, func(req *scan.Request) bool {
		found := r.resolve(req)
		plain = plain && !slices.ContainsFunc(found, func(c *candidate) bool { return c.module == m })
		return r.own(found) != nil
	})
	if !plain || slices.ContainsFunc(s.Requests, func(req scan.Request) bool { return req.Core && r.own(r.resolve(&req)) != nil }) {
		m.Rest = ""
	}
}

// Routes calls visit for each request that has been answered by a module of a project, and for the full name of each such module.
// It gives none for a project of which dune builds some part only on demand.
func (s *Sources) Routes(p *project.Project, visit func(route string, to *Module)) {
	r := s.resolvers[resolverKey{p, ""}]
	if r == nil || p.Theory != nil && slices.ContainsFunc(p.Theory.Sources, func(file string) bool { return p.Theory.OnDemand(path.Dir(file)) }) {
		return
	}
	exact := make(map[*Module]bool, len(s.Members[p]))
	for _, m := range s.Members[p] {
		// Rocq 9 reads a name under Coq as another.
		if exact[m] = qualid.First(m.Name) != "Coq" && r.own(r.search("", m.Name)) == m; exact[m] {
			visit(m.Name, m)
		}
	}
	var others []question
	for q, found := range r.answers {
		if m := r.own(found); m != nil && !q.core && (!exact[m] || qualid.Join(q.from, q.name) != m.Name) {
			others = append(others, q)
		}
	}
	slices.SortFunc(others, func(a, b question) int {
		return cmp.Or(strings.Compare(a.from, b.from), strings.Compare(a.name, b.name))
	})
	for _, q := range others {
		visit(q.from+" "+q.name, r.own(r.answers[q]))
	}
}

// ScanAgain returns the scan of a source that has been edited, or nil.
func ScanAgain(ws *workspace.Workspace, file string) *scan.File {
	if path.Ext(file) != ".v" {
		return nil
	}
	return scanAll(ws, []string{file})[0]
}
