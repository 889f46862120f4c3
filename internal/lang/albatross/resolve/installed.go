package resolve

import (
	"path/filepath"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/albatross/project"
	"github.com/nyala/nyala/internal/lang/albatross/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// A library is the verifier and the packages that are installed on this machine.
type library struct {
	ws         *workspace.Workspace
	Alba       string // empty if there is none
	Roots      lang.Roots
	Visible    bool // one of the roots exists
	dirs       map[string]string
	interfaces map[scan.Name]*File
	unlinked   []*File // interfaces whose uses are not resolved yet
}

func newLibrary(ws *workspace.Workspace) *library {
	l := &library{ws: ws, dirs: map[string]string{}, interfaces: map[scan.Name]*File{}}
	l.Alba, l.Roots = project.FindRoots(ws)
	l.Visible = l.Roots.Dir(ws.Host, ".") != ""
	return l
}

func (l *library) dir(pkg string) string {
	dir, known := l.dirs[pkg]
	if !known {
		dir = l.Roots.Dir(l.ws.Host, pkg)
		l.dirs[pkg] = dir
	}
	return dir
}

// find returns an installed interface, or nil. Its faults are left to the checks that read it.
func (l *library) find(n scan.Name) *File {
	s, known := l.interfaces[n]
	if known || l.dir(n.Pkg) == "" {
		return s
	}
	if file := filepath.Join(l.dir(n.Pkg), n.Module+project.InterfaceExt); l.ws.Host.Stat(file).Exists() {
		data, err := l.ws.Host.ReadFile(file)
		s = &File{Source: &project.Source{File: scan.Source(file, data), Name: n, Path: file}}
		s.Opaque = err != nil || s.Fault != nil
		l.unlinked = append(l.unlinked, s)
	}
	l.interfaces[n] = s
	return s
}

func (p *Sources) suggest(d *diag.Diagnostic, pkg, wrong string, candidates []string) {
	if near, ok := p.imports.Nearest(wrong, slices.Values(candidates)); ok {
		d.Hintf("did you mean %s?", scan.Name{Pkg: pkg, Module: near})
	}
}
