package build

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/record"
	"github.com/nyala/nyala/internal/lang/rocq/resolve"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/workspace"
)

// A project's routes are lines of a key, a tab and a value. A route gives a source. A source after "=" gives its
// rest, which may be empty, a blank, and a word for all that its dependents take over from it.

func routesName(projectID string) string { return "routes of " + projectID }

// routes stores what Rewire needs.
func (pl *planner) routes(p *project.Project) {
	text := []byte{'\n'}
	line := func(key, value string) { text = append(append(append(append(text, key...), '\t'), value...), '\n') }
	if pl.Routes(p, func(route string, to *resolve.Module) { line(route, to.Source()) }); len(text) == 1 {
		return
	}
	traits := map[string]string{}
	for _, m := range pl.Members[p] {
		passed := pl.planned[m]
		if passed == nil {
			return
		}
		trait := strconv.FormatBool(passed.hasInterface)
		if len(passed.plugins)+len(passed.built)+len(passed.includes) > 0 {
			trait = fmt.Sprintf("%s %q %v %q", trait, passed.plugins, passed.built, passed.includes)
		}
		if traits[trait] == "" {
			traits[trait] = strconv.Itoa(len(traits))
		}
		line("="+m.Source(), m.Rest+" "+traits[trait])
	}
	pl.Records = append(pl.Records, &plan.Record{ID: pl.ID(routesName(pl.projects[p].ID)), JSON: text})
}

// Rewire serves an edit that only changes which modules of its project a module requires, where those all pass the same on to it.
func Rewire(ws *workspace.Workspace, file string, stored func(name string) []byte) *plan.Rewiring {
	var m record.Module
	scanned := resolve.ScanAgain(ws, file)
	if scanned == nil || json.Unmarshal(stored(file), &m) != nil {
		return nil
	}
	routes := stored(routesName(m.Project))
	find := func(key string) string {
		_, value, _ := bytes.Cut(routes, []byte("\n"+key+"\t"))
		value, _, _ = bytes.Cut(value, []byte{'\n'})
		return string(value)
	}
	var needs []string
	rest := resolve.Rest(scanned, func(req *scan.Request) bool {
		keys := resolve.RoutesOf(req)
		source := find(keys[0])
		if source == "" {
			source = find(keys[1])
		}
		needs = append(needs, source)
		return source != ""
	})
	needs = slices.DeleteFunc(needs, func(source string) bool { return source == "" })
	if before, _, _ := strings.Cut(find("="+file), " "); rest == "" || rest != before || len(needs) == 0 {
		return nil
	}
	const prefix = project.Language + ":"
	traits := map[string]int{}
	trait := func(source string) string {
		_, word, _ := strings.Cut(find("="+source), " ")
		return word
	}
	for _, source := range needs {
		traits[trait(source)] = 0
	}
	count := len(m.Deps)
	for _, id := range m.Deps {
		if source := strings.TrimPrefix(id, prefix); trait(source) == "" {
			needs = append(needs, source) // it is of another project
		} else {
			traits[trait(source)]++
		}
	}
	if len(traits) != 1 || traits[trait(needs[0])] == 0 {
		return nil
	}
	var groups []string
	m.Deps = nil
	for _, source := range lang.Set(needs) {
		m.Deps, groups = append(m.Deps, prefix+source), append(groups, plan.Out(workspace.Stem(source)+".vo"))
	}
	return &plan.Rewiring{Action: record.Compile, Record: plan.NewRecord(prefix+file, m), Groups: func(old []string) []string {
		return append(groups, old[min(count, len(old)):]...) // the plugins follow the modules
	}}
}
