// Package repository serves the Bazel repositories that are made from projects with no BUILD files.
package repository

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/pin"
	"github.com/nyala/nyala/internal/workspace"
)

// IndexFile is at the root of each such repository. rules/private/source_repository.bzl has the same name.
const IndexFile = "nyala-index.json"

// An Index lists modules by language. In a file, its labels lack the name of the repository.
type Index map[string][]workspace.Foreign

// Write puts an index in a file.
func (x Index) Write(file string) error {
	data, _ := json.Marshal(x) // it is plain data
	return os.WriteFile(file, data, 0o666)
}

func (x Index) read(name, file string) error {
	var own Index
	data, err := os.ReadFile(file)
	if err == nil {
		err = json.Unmarshal(data, &own)
	}
	for language, modules := range own {
		for _, m := range modules {
			x[language] = append(x[language], workspace.Foreign{Name: m.Name, Label: "@" + name + m.Label})
		}
	}
	return err
}

// Modules returns the modules of the repositories that are given, each as NAME=FILE, and of the others that the workspace
// at root declares. For those it takes what Bazel has last fetched: it never starts Bazel, which may be waiting for us.
func Modules(root string, given []string) (Index, []*diag.Diagnostic) {
	index, known := Index{}, map[string]bool{}
	var faults []*diag.Diagnostic
	add := func(pos diag.Pos, name, file string) {
		if known[name] {
			return
		} else if known[name] = true; file == "" {
			faults = append(faults, diag.Errorf(pos, "Bazel has not fetched @%s, so its modules are not known", name).Hintf("bazel build @%s//:%s", name, IndexFile))
		} else if err := index.read(name, file); err != nil {
			faults = append(faults, diag.Errorf(pos, "cannot read the modules of @%s: %v", name, err))
		}
	}
	for _, pair := range given {
		name, file, _ := strings.Cut(pair, "=")
		add(diag.Pos{}, name, file)
	}
	for _, d := range declared(root) {
		add(d.pos, d.name, fetched(root, d.name))
	}
	return index, faults
}

type declaration struct {
	name string
	pos  diag.Pos
}

// declared finds the calls of the repository rules, and the tags. A file that cannot be read is Bazel's to report.
func declared(root string) (found []declaration) {
	for _, file := range []string{"MODULE.bazel", "WORKSPACE.bazel", "WORKSPACE"} {
		data, _ := os.ReadFile(filepath.Join(root, file))
		f, err := build.Parse(file, data)
		if err != nil {
			continue
		}
		for _, r := range f.Rules("") {
			kind := r.Kind()[strings.LastIndexByte(r.Kind(), '.')+1:]
			if start, _ := r.Call.Span(); (kind == "rocq_repository" || kind == "lambdapi_repository") && r.ExplicitName() != "" {
				found = append(found, declaration{r.ExplicitName(), diag.Pos{File: file, Line: start.Line, Col: start.LineRune}})
			}
		}
	}
	return found
}

// fetched looks in the output base that this program was built in, or else in the one that bazel-out leads to.
func fetched(root, name string) string {
	self, _ := os.Executable() // without it there is still the link
	for _, within := range []string{os.Getenv("TEST_SRCDIR"), filepath.Dir(self), filepath.Join(root, "bazel-out")} {
		base, owner := pin.OutputBase(within)
		if within == "" || owner != root {
			continue
		}
		// Under bzlmod a directory's name starts with those of a module and an extension.
		entries, _ := os.ReadDir(filepath.Join(base, "external"))
		for _, e := range slices.Backward(entries) {
			file := filepath.Join(base, "external", e.Name(), IndexFile)
			if _, err := os.Stat(file); err == nil && e.Name()[strings.LastIndexAny(e.Name(), "+~")+1:] == name {
				return file
			}
		}
	}
	return ""
}
