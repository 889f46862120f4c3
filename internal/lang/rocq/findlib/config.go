package findlib

import (
	"cmp"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/plan"
)

// Variables are those that findlib and OCaml find their parts by.
var Variables = []string{"OCAMLPATH", "OCAMLFIND_CONF", "OCAMLLIB", "CAML_LD_LIBRARY_PATH"}

// Environment returns those of the Variables that are set.
func Environment(h *host.Host) map[string]string {
	env := map[string]string{}
	for _, name := range Variables {
		value := h.Getenv(name)
		if name == "OCAMLPATH" {
			value = strings.Join(slices.DeleteFunc(h.Getlist(name), plan.IsOurs), string(filepath.ListSeparator))
		}
		if value != "" {
			env[name] = value
		}
	}
	return env
}

// A Config is findlib's own settings.
type Config struct {
	Files  []string `json:"files,omitempty"` // those that it is read from
	Path   []string `json:"path,omitempty"`  // OCAMLPATH, and then the configured directories
	Stdlib string   `json:"stdlib,omitempty"`
}

// Configure asks ocamlfind for its settings. If that does not answer, it reads them from their usual place.
func Configure(h *host.Host, ocamlfind string) Config {
	ask := func(what string, files []string) []string {
		if !h.Stat(ocamlfind).IsFile() {
			return nil
		}
		answer, _ := h.Ask(host.Question{ // the compiler does not need ocamlfind, so it may be broken
			Tool: ocamlfind, Args: []string{"printconf", what}, Variables: Variables, RestsOn: func(string) []string { return files },
		})
		return strings.FieldsFunc(answer, func(r rune) bool { return r == '\n' || r == '\r' })
	}
	conf := cmp.Or(h.Getenv("OCAMLFIND_CONF"), strings.Join(ask("conf", nil), ""), "/etc/ocamlfind.conf")
	c := Config{Files: append([]string{conf}, h.Tree(conf+".d", ".conf")...)}
	c.Path, c.Stdlib = ask("path", c.Files), strings.Join(ask("stdlib", c.Files), "")
	if c.Path == nil {
		c.Path, c.Stdlib = h.Getlist("OCAMLPATH"), h.Getenv("OCAMLLIB")
		for _, file := range slices.Backward(c.Files) {
			if m := read(h, file); m != nil {
				path, _ := m.Get("path")
				stdlib, _ := m.Get("stdlib")
				c.Path, c.Stdlib = append(c.Path, filepath.SplitList(path)...), cmp.Or(c.Stdlib, stdlib)
			}
		}
	}
	c.Path = slices.DeleteFunc(c.Path, plan.IsOurs)
	return c
}

// read returns nil for a file that findlib could not use either.
func read(h *host.Host, file string) *Meta {
	f, _, err := h.Open(file)
	if err != nil {
		return nil
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, MaxSize+1))
	if err != nil {
		return nil
	}
	m, _ := Parse(file, data)
	return m
}
