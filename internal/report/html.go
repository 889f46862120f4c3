package report

import (
	"bufio"
	"cmp"
	"embed"
	"encoding/json"
	"path/filepath"
	"strings"
	"text/template"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
)

//go:embed page
var pageFiles embed.FS

// pageData is what the page's scripts read. page/model.js describes it, and it is promised to no one else.
type pageData struct {
	Name     string        `json:"name"`
	Packages []pagePackage `json:"packages"`
	Modules  []pageModule  `json:"modules"`
	Steps    []pageStep    `json:"steps"`
	Path     []int         `json:"path"`
}

type pagePackage struct {
	Name     string `json:"name"`
	Language string `json:"language"`
	Dir      string `json:"dir"`
}

type pageModule struct {
	Name    string       `json:"name"`
	Package int          `json:"pkg"`
	Sources []string     `json:"sources"`
	Imports []pageImport `json:"imports"`
}

// Imports are most of the page's bytes, so each leaves out all that its two modules tell.
type pageImport struct {
	Module  *int   `json:"to,omitempty"`
	Name    string `json:"name,omitempty"`
	Target  string `json:"target,omitempty"`
	File    string `json:"file,omitempty"`
	Line    int    `json:"line,omitempty"`
	Implied bool   `json:"implied,omitempty"`
}

type pageStep struct {
	Module *int   `json:"module,omitempty"`
	Name   string `json:"name,omitempty"`
	Action string `json:"action"`
	Passed bool   `json:"passed"`
	MS     int64  `json:"ms"`
	Start  int64  `json:"start"`
	Slack  int64  `json:"slack"`
}

func writeHTML(w *bufio.Writer, loaded *lang.Loaded) error {
	tasks, err := readTasks(loaded.Root)
	if err != nil {
		return err
	}
	return writePage(w, newPageData(filepath.Base(loaded.Root), loaded.Graph, tasks))
}

// writePage lets names into the page only as JSON, in which Marshal escapes <, > and &.
func writePage(w *bufio.Writer, data *pageData) error {
	text, err := json.Marshal(data)
	if err != nil {
		return err
	}
	include := func(name string) (string, error) {
		content, err := pageFiles.ReadFile("page/" + name)
		return string(content), err
	}
	page, err := template.New("page.html").Funcs(template.FuncMap{"include": include}).ParseFS(pageFiles, "page/page.html")
	if err != nil {
		return err
	}
	return page.Execute(w, string(text))
}

func newPageData(name string, g *graph.Graph, tasks []*task) *pageData {
	data := &pageData{diag.Printable(name), []pagePackage{}, []pageModule{}, []pageStep{}, []int{}}
	packages := make(map[*graph.Package]int, len(g.Packages))
	for i, p := range g.Packages {
		packages[p] = i
		data.Packages = append(data.Packages, pagePackage{diag.Printable(p.Name), p.Language, diag.Printable(p.Dir)})
	}
	modules := g.Modules()
	numbers := make(map[*graph.Module]*int, len(modules))
	for i, m := range modules {
		numbers[m] = &i
	}
	for _, m := range modules {
		pm := pageModule{diag.Printable(m.Name), packages[m.Package], nil, []pageImport{}}
		for _, file := range m.Sources {
			pm.Sources = append(pm.Sources, diag.Printable(file))
		}
		for i := range m.Imports {
			if imp := &m.Imports[i]; imp.Module != m {
				pm.Imports = append(pm.Imports, newPageImport(m, imp, numbers[imp.Module]))
			}
		}
		data.Modules = append(data.Modules, pm)
	}
	data.addSteps(tasks, numbers)
	return data
}

func newPageImport(m *graph.Module, imp *graph.Import, to *int) pageImport {
	p := pageImport{Module: to, Line: imp.Pos.Line, Implied: imp.Implied}
	if to == nil {
		p.Name, p.Target = diag.Printable(imp.Name), diag.Printable(cmp.Or(imp.To, imp.Label))
	}
	if imp.Pos.File != m.Source() {
		p.File = diag.Printable(imp.Pos.File)
	}
	return p
}

func (data *pageData) addSteps(tasks []*task, numbers map[*graph.Module]*int) {
	path := schedule(tasks)
	if len(path) == 0 {
		return
	}
	type identity struct{ name, file string }
	owners := make(map[identity]*int, len(numbers))
	for m, number := range numbers {
		for _, file := range m.Sources {
			owners[identity{m.Name, file}] = number
		}
	}
	places := make(map[*task]int, len(tasks))
	for _, t := range tasks {
		if t.entry == nil {
			continue
		}
		s := pageStep{Action: t.action, Passed: t.passed, MS: t.ms, Start: t.start, Slack: t.slack}
		if len(t.entry.Files) > 0 {
			s.Module = owners[identity{t.entry.Module, t.entry.Files[0]}]
		}
		// A library's step has no module, nor has that of a source deleted since the build.
		if s.Module == nil {
			s.Name = diag.Printable(cmp.Or(t.entry.Module, strings.Join(t.entry.Files, " ")))
		}
		places[t] = len(data.Steps)
		data.Steps = append(data.Steps, s)
	}
	for _, t := range path {
		data.Path = append(data.Path, places[t])
	}
}
