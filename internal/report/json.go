package report

import (
	"bufio"
	"encoding/json"

	"github.com/nyala/nyala/internal/lang"
)

// The JSON graph is promised to other programs: fields may be added, never changed. docs/commands.md describes it.
type jsonGraph struct {
	Version  int           `json:"version"`
	Packages []jsonPackage `json:"packages"`
}

type jsonPackage struct {
	Language string       `json:"language"`
	Name     string       `json:"name"`
	Dir      string       `json:"dir"`
	File     string       `json:"file,omitempty"`
	Modules  []jsonModule `json:"modules"`
}

type jsonModule struct {
	Name      string       `json:"name"`
	Sources   []string     `json:"sources"`
	Inputs    []string     `json:"inputs"`
	Imports   []jsonImport `json:"imports"`
	Blocked   bool         `json:"blocked,omitempty"`
	Generated bool         `json:"generated,omitempty"`
}

type jsonImport struct {
	Name    string `json:"name"`
	File    string `json:"file"`
	Line    int    `json:"line"`
	Column  int    `json:"column"`
	To      string `json:"to,omitempty"`
	Module  string `json:"module,omitempty"`
	Label   string `json:"label,omitempty"`
	Implied bool   `json:"implied,omitempty"`
}

func writeJSON(w *bufio.Writer, loaded *lang.Loaded) error {
	g := jsonGraph{Version: 1, Packages: []jsonPackage{}}
	for _, p := range loaded.Graph.Packages {
		jp := jsonPackage{p.Language, p.Name, p.Dir, p.File, []jsonModule{}}
		for _, m := range p.Modules {
			jm := jsonModule{m.Name, m.Sources, append([]string{}, m.Inputs...), []jsonImport{}, m.Blocked(), loaded.Generated(m.Source())}
			for _, imp := range m.Imports {
				ji := jsonImport{imp.Name, imp.Pos.File, imp.Pos.Line, imp.Pos.Col, imp.To, "", imp.Label, imp.Implied}
				if imp.Module != nil {
					ji.Module = imp.Module.Name
				}
				jm.Imports = append(jm.Imports, ji)
			}
			jp.Modules = append(jp.Modules, jm)
		}
		g.Packages = append(g.Packages, jp)
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(g)
}
