package build

import (
	"path"
	"slices"

	"github.com/nyala/nyala/internal/lang/mercury/project"
	"github.com/nyala/nyala/internal/lang/mercury/record"
	"github.com/nyala/nyala/internal/lang/mercury/resolve"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/step"
)

// executables returns the path of each program. It is named after its main module, unless that name is taken.
func (s Sources) executables() []string {
	paths := make([]string, len(s.Programs))
	taken := map[string]bool{}
	for i, p := range s.Programs {
		name := path.Join(p.Main.Dir.Path, p.Main.Main.Text)
		for taken[name] || s.WS.Dir(name) != nil {
			name += "_bin"
		}
		taken[name], paths[i] = true, plan.Out(project.Language, "bin", name)
	}
	return paths
}

func (p *planner) addProgram(prog *resolve.Program, output string) {
	main, flags, data := prog.Main, p.anchor(prog.Main.Dir, prog.Main.Flags), prog.Data
	r := record.Product{
		Toolchain: p.tools.ID, Units: []*record.Unit{p.records[main]}, Flags: flags.Words(), Data: step.Files(data),
		Init: p.records[main].Out + "/-init.o", Output: output,
	}
	roots := append([]*resolve.Unit{main}, prog.Extra...)
	for _, l := range prog.Libraries {
		roots = append(roots, l.Contents...)
	}
	var code, objects []*plan.Group
	seen := map[*resolve.Component]bool{}
	for _, u := range roots {
		if c := p.closures[u.Component]; !seen[u.Component] {
			seen[u.Component], r.Components = true, append(r.Components, c.record.ID)
			code, objects = append(code, c.shape, c.code), append(objects, c.shape, c.object, c.headers)
		}
	}
	shared := plan.Step{
		Record: p.plan.Record("program/"+main.Path, r), Module: main.Name(), Files: []string{main.Path},
		Needs: plan.Needs{Sources: data, Facts: p.Toolchain.LibraryFacts(flags)},
	}
	start, link := shared, shared
	start.Action, start.Groups, start.Outputs = record.Init, code, []string{r.Init}
	link.Action, link.Groups, link.Outputs, link.Built = record.Link, objects, []string{output}, start.Outputs
	p.plan.Add(&start)
	p.plan.Add(&link)
}

func libraryFiles(l *resolve.Library) (archive, init string) {
	return plan.Out(project.Language, "lib", l.Dir, "lib"+l.Name+".a"), plan.Out(project.Language, "lib", l.Dir, l.Name+".init")
}

// libraryFile is the source by which a user asks for a library.
func libraryFile(l *resolve.Library) string {
	if l.Declared == nil {
		return l.Members[0].Path
	}
	return l.Pos.File
}

func sharedFile(l *resolve.Library) string {
	return plan.Out(project.Language, "lib", l.Dir, "lib"+l.Name+".so")
}

func isShared(l *resolve.Library) bool {
	return len(l.Contents) > 0 && slices.Concat(l.Home.Flags, l.Flags).Makes("shared")
}

func (p *planner) addLibrary(l *resolve.Library) {
	if len(l.Contents) == 0 {
		return
	}
	flags := p.anchor(l.Home, l.Flags)
	r := record.Product{
		Toolchain: p.tools.ID, Units: p.unitRecords(l.Contents), Options: p.records[l.Home.Units[0]].Options,
		Flags: flags.Words(), Data: step.Files(l.Data),
	}
	r.Output, r.Init = libraryFiles(l)
	groups := []*plan.Group{p.base[l.Home]}
	for _, u := range l.Contents {
		if !slices.Contains(groups, p.base[u.Dir]) {
			groups = append(groups, p.base[u.Dir])
		}
	}
	seen := map[*resolve.Component]bool{}
	for _, u := range l.Contents {
		if c := p.closures[u.Component]; len(l.Data) > 0 && !seen[u.Component] {
			seen[u.Component], r.Components, groups = true, append(r.Components, c.record.ID), append(groups, c.shape, c.headers)
		}
	}
	if isShared(l) {
		r.Shared = sharedFile(l)
	}
	own := p.plan.Record("library/"+l.Dir+"/"+l.Name, r)
	add := func(action string, built []string, outputs ...string) {
		p.plan.Add(&plan.Step{
			Action: action, Record: own, Outputs: outputs, Module: "lib" + l.Name, Files: []string{libraryFile(l)},
			Needs: plan.Needs{Sources: l.Data, Built: built, Facts: p.Toolchain.LibraryFacts(flags), Groups: groups},
		})
	}
	add(record.Archive, append(outputsOf(r.Units, ".c"), objectsOf(r.Units, record.Object)...), r.Output, r.Init)
	if isShared(l) {
		add(record.Shared, objectsOf(r.Units, record.SharedObject), r.Shared)
	}
}
