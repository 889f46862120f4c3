package adopt

import (
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/generate"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/resolve"
	"github.com/nyala/nyala/internal/workspace"
)

// Check watches the build, and compares it with what Nyala would compile. It writes nothing in the workspace.
func Check(ctx context.Context, o Options) (*Result, error) { return watch(ctx, o, (*adoption).check) }

// shownFiles bounds the files that are named for one difference, unless all that the build prints is shown too.
const shownFiles = 10

func (a *adoption) check() (*Result, error) {
	made, err := os.MkdirTemp("", "nyala-made-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(made)
	ws := workspace.Open(a.Root, workspace.Options{Maker: &generate.Maker{Dir: made, Messages: io.Discard}})
	sources := resolve.Load(ws)
	ours := map[string]*resolve.Module{}
	for _, m := range sources.Modules {
		ours[m.Source()] = m
	}
	differences := map[string][]string{}
	for _, theirs := range a.compiles {
		m := ours[theirs.source]
		for _, difference := range compare(ws, m, theirs) {
			differences[difference] = append(differences[difference], theirs.source)
		}
		delete(ours, theirs.source)
	}
	for _, file := range slices.Sorted(maps.Keys(ours)) {
		if _, below := workspace.Below(a.dir, file); below {
			difference := "only Nyala compiles, by " + workspace.Rel(a.Dir, ours[file].Project.File)
			differences[difference] = append(differences[difference], file)
		}
	}
	if len(differences) == 0 {
		return &Result{Lines: []string{"Nyala and " + a.script + " agree on " + diag.Count(len(a.compiles), "module")}}, a.ctx.Err()
	}
	result := &Result{Failed: true}
	for _, difference := range slices.Sorted(maps.Keys(differences)) {
		files := differences[difference]
		result.Lines = append(result.Lines, fmt.Sprintf("%s: %s", difference, diag.Count(len(files), "source")))
		for i, file := range files {
			if i == shownFiles && a.Output == nil {
				result.Lines = append(result.Lines, "  and more, which -v lists")
				break
			}
			result.Lines = append(result.Lines, "  "+workspace.Rel(a.Dir, file))
		}
	}
	if !slices.ContainsFunc(a.compiles, func(c *compile) bool { return c.byDune }) &&
		slices.ContainsFunc(sources.Projects, func(p *project.Project) bool { return p.Theory != nil }) {
		result.Lines = append(result.Lines, "Nyala follows dune files here; to compare it with dune, run nyala adopt --check -- dune build")
	}
	result.Lines = append(result.Lines, "Nyala and "+a.script+" differ; nyala adopt has Nyala follow that build")
	return result, a.ctx.Err()
}

// compare returns how a module differs from the build's compile, in words that are the same for all that differ alike.
func compare(ws *workspace.Workspace, m *resolve.Module, theirs *compile) (differences []string) {
	if m == nil {
		return []string{"only the build compiles"}
	}
	o := m.Project.Options
	options, _ := project.Split(slices.Concat(o.Args(), m.Flags), func(string) bool { return false })
	ours := newCompile(m.Source(), o.Dir, options, func(name string) string {
		if found := ws.Locate(o.Dir, name); workspace.Inside(found) || path.IsAbs(name) {
			return found
		}
		return path.Join(o.Dir, name)
	})
	theirOptions := project.OptionsIn(ws, theirs.dir, diag.Words(diag.Pos{}, slices.Concat(theirs.loadPath...)...), &diag.List{})
	for i, b := range theirOptions.Bindings {
		if b.Logical == "Coq" {
			theirOptions.Bindings[i].Logical = m.Project.Dialect.CoreName()
		}
	}
	place, _ := o.Place(path.Dir(m.Source()))
	theirPlace, _ := theirOptions.Place(path.Dir(m.Source()))
	switch {
	case place.Logical != theirPlace.Logical:
		mine, other := distinctPrefixes(place.Logical, theirPlace.Logical)
		differences = append(differences, fmt.Sprintf("Nyala names under %q what the build names under %q", mine, other))
	case theirs.byDune || m.Project.Theory != nil:
		// A theory's module reaches other theories by their names, and has no bindings for them.
		if flag := map[bool]string{true: "-R", false: "-Q"}; place.Implicit != theirPlace.Implicit {
			differences = append(differences, "Nyala binds by "+flag[place.Implicit]+", and the build by "+flag[theirPlace.Implicit])
		}
	default:
		differences = append(differences, unlike(bindings(o), bindings(theirOptions))...)
	}
	differences = append(differences, unlike(ours.flags, theirs.flags)...)
	if len(differences) == 0 && !slices.EqualFunc(ours.flags, theirs.flags, slices.Equal) {
		differences = append(differences, fmt.Sprintf("Nyala passes %s, and the build %s", quote(words(ours.flags)...), quote(words(theirs.flags)...)))
	}
	return differences
}

// distinctPrefixes drops what two logical names end with alike.
func distinctPrefixes(a, b string) (string, string) {
	x, y := strings.Split(a, "."), strings.Split(b, ".")
	for len(x) > 0 && len(y) > 0 && x[len(x)-1] == y[len(y)-1] {
		x, y = x[:len(x)-1], y[:len(y)-1]
	}
	return strings.Join(x, "."), strings.Join(y, ".")
}

// bindings returns those of a load path, with their directories from the root.
func bindings(o *project.Options) (all []option) {
	for _, b := range o.Bindings {
		binding := option{"-Q", b.Dir, b.Logical}
		if b.Implicit {
			binding[0] = "-R"
		}
		if !isInstalled(binding) {
			all = append(all, binding)
		}
	}
	return all
}

func unlike(ours, theirs []option) (differences []string) {
	if only := without(ours, theirs); len(only) > 0 {
		differences = append(differences, "only Nyala passes "+quote(words(only)...))
	}
	if only := without(theirs, ours); len(only) > 0 {
		differences = append(differences, "only the build passes "+quote(words(only)...))
	}
	return differences
}
