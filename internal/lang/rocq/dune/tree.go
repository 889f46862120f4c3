// Package dune reads what dune's files declare about Rocq. It runs nothing.
package dune

import (
	"bytes"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/workspace"
)

// maxIncludes limits the files that one directory's stanzas are gathered from.
const maxIncludes = 200

// A Tree is a workspace as dune sees it. Its directories are read when they are first asked for.
type Tree struct {
	ws *workspace.Workspace
	// version gives the compiler's version, or "" if there is none.
	version   func() string
	dirs      map[string]*dir
	flagLists map[evaluated][]diag.Word
}

// NewTree returns the tree of a workspace.
func NewTree(ws *workspace.Workspace, version func() string) *Tree {
	return &Tree{ws: ws, version: version, dirs: map[string]*dir{}, flagLists: map[evaluated][]diag.Word{}}
}

// A Status says what dune does with a directory.
type Status int

// The statuses, each of which holds for all below it.
const (
	Normal   Status = iota
	Vendored        // built only as far as others need it
	Data            // its own dune files are not read, but a subdir above may give it stanzas
	Ignored         // not entered
	Cram            // the files of a test
)

type dir struct {
	*Tree
	path      string
	parent    *dir
	project   *dir // the nearest with a dune-project, or nil
	settings  *sexp
	workspace *sexp // the outermost dune-workspace above
	status    Status
	stanzas   *sexp
	// handed holds the stanzas that subdir gives to the directories below, each as a subdir of what is left of its path.
	handed []*sexp
	// files are those that have been read for it.
	files []string
	// made are its rules, once they have been asked for.
	made      []*rule
	madeKnown bool
	// words counts what its lists have given.
	words int
	// notes are its faults. They count only if a theory in or below it is followed.
	notes diag.List
}

// Status returns the status of a directory of the workspace.
func (t *Tree) Status(dir string) Status { return t.dir(dir).status }

// ProjectOf returns the directory of the nearest dune-project at or above a directory, or "".
func (t *Tree) ProjectOf(dir string) string {
	if p := t.dir(dir).project; p != nil {
		return p.path
	}
	return ""
}

func (t *Tree) dir(at string) *dir {
	if d := t.dirs[at]; d != nil {
		return d
	}
	d := &dir{Tree: t, path: at, stanzas: &sexp{isList: true}}
	t.dirs[at] = d
	if at != "." {
		d.parent = t.dir(path.Dir(at))
		d.project, d.workspace, d.status = d.parent.project, d.parent.workspace, d.parent.statusOf(path.Base(at))
	}
	if d.status >= Ignored {
		return d
	}
	if d.has("dune-project") {
		d.project, d.settings = d, d.parse(workspace.Join(at, "dune-project"))
	}
	if d.workspace == nil && d.has("dune-workspace") {
		d.workspace = d.parse(workspace.Join(at, "dune-workspace"))
		d.vet(d.workspace.items, workspaceUses)
	}
	if d.parent != nil {
		for _, sub := range d.parent.handed {
			if first, rest, _ := strings.Cut(sub.items[1].Text, "/"); first == path.Base(at) {
				d.hand(sub, rest, nil)
			}
		}
	}
	if d.has("dune") {
		file := workspace.Join(at, "dune")
		d.add(d.parse(file).items, []string{file})
	}
	d.vet(d.stanzas.items, stanzaUses)
	return d
}

// has reports whether dune reads a file of this name in the directory.
func (d *dir) has(name string) bool {
	return d.status < Data && d.ws.Walked(workspace.Join(d.path, name))
}

func (d *dir) read(file string) ([]byte, bool) {
	d.files = append(d.files, file)
	data, fault := d.ws.TryPackageFile(file)
	if fault != nil {
		d.notes.Add(fault)
	}
	return data, fault == nil
}

// parse returns an empty list for a file with a fault.
func (d *dir) parse(file string) *sexp {
	data, ok := d.read(file)
	if bytes.HasPrefix(data, []byte("(* -*- tuareg -*- *)")) {
		d.notes.Warnf(diag.Pos{File: file, Line: 1}, "a dune file in OCaml is not read").Hintf("write its stanzas out")
	} else if ok {
		parsed, fault := parseSexps(file, data)
		if fault == nil {
			return parsed
		}
		d.notes.Add(fault)
	}
	return &sexp{isList: true}
}

// add takes in stanzas, and follows include and subdir.
func (d *dir) add(stanzas []*sexp, including []string) {
	for _, s := range stanzas {
		switch args := s.rest(); {
		case s.head() == "subdir" && len(args) > 0:
			d.hand(s, path.Clean(args[0].Text), including)
		case s.head() == "include" && len(args) == 1:
			file := path.Join(d.path, args[0].Text)
			if len(including) > 0 {
				file = path.Join(path.Dir(including[len(including)-1]), args[0].Text)
			}
			switch {
			case slices.Contains(including, file):
				d.notes.Errorf(s.Pos, "%s includes itself", file).Hintf("remove this include")
			case len(d.files) > maxIncludes:
				d.notes.Errorf(s.Pos, "more than %d files are included", maxIncludes)
			case !workspace.Inside(file) || !d.ws.Exists(file):
				d.notes.Errorf(s.Pos, "the included file %s is not in the workspace", file)
			default:
				d.add(d.parse(file).items, append(including, file))
			}
		default:
			d.stanzas.items = append(d.stanzas.items, s)
		}
	}
}

// hand gives the stanzas of a subdir to the directory at a path from this one.
func (d *dir) hand(subdir *sexp, rel string, including []string) {
	if rel == "" || rel == "." {
		d.add(subdir.items[2:], including)
		return
	}
	moved := *subdir
	moved.items = slices.Clone(subdir.items)
	moved.items[1] = &sexp{Word: diag.Word{Text: rel}}
	d.handed = append(d.handed, &moved)
}

// statusOf returns the status of a subdirectory.
func (d *dir) statusOf(name string) Status {
	if d.status >= Ignored {
		return d.status
	}
	names := func(stanza string) bool {
		return slices.ContainsFunc(d.stanzas.items, func(s *sexp) bool { return s.head() == stanza && matches(s.rest(), name, false) })
	}
	// Outside every dune project, a name means nothing.
	inside := d.project != nil || d.workspace != nil || len(d.stanzas.items) > 0
	entered := !inside || name[0] != '_'
	if dirs := d.stanzas.field("dirs"); dirs != nil {
		entered = matches(dirs.rest(), name, entered)
	}
	switch {
	case strings.HasSuffix(name, ".t") && d.project != nil && d.project.runsCram():
		return Cram
	case !entered:
		return Ignored
	case d.status == Data || names("data_only_dirs") || names("ignored_subdirs"):
		return Data
	case names("vendored_dirs"):
		return Vendored
	}
	return d.status
}

func (d *dir) runsCram() bool {
	if choice := d.settings.value("cram"); choice != "" {
		return choice == "enable"
	}
	lang := d.settings.words("lang")
	return len(lang) == 2 && !strings.HasPrefix(lang[1].Text, "1.") && !strings.HasPrefix(lang[1].Text, "2.")
}

// above returns a directory and those above it, nearest first, up to the root of its dune project.
func (d *dir) above() []*dir {
	all := []*dir{d}
	for ; d != d.project && d.parent != nil; d = d.parent {
		all = append(all, d.parent)
	}
	return all
}
