package lambdapi

import (
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/workspace"
)

// addModules gives each of the sorted files its module path.
func (p *project) addModules(files []string) {
	for _, file := range files {
		pos := diag.Pos{File: file}
		if preferred := workspace.Stem(file) + ".lp"; file != preferred {
			if _, both := slices.BinarySearch(files, preferred); both {
				p.ws.Diags.Warnf(pos, "the file is not checked, as Lambdapi takes %s in its place", preferred).Hintf("rename or exclude one of them")
				continue
			}
		}
		holder := p.holder(file)
		rel, _ := workspace.Below(holder.Dir, workspace.Stem(file))
		path := holder.root.join(modPath(rel))
		if strings.Contains(rel, "|}") {
			p.ws.Diags.Errorf(pos, "no module path can name this file").Hintf("rename it: a name cannot hold |}")
			continue
		}
		if owner := p.owner(path); owner != holder && owner != p.library && owner.Dir != workspace.Stem(file) {
			// A package of the workspace is meant to hide its installed copy.
			if holder != p.library {
				p.ws.Diags.Errorf(pos, "the module %s is hidden by %s, whose root path is %s", path, owner.describe(), owner.root.plain()).
					Hintf("move the file, or change a root path")
			}
			continue
		}
		if first := p.byPath[path]; first != nil {
			p.ws.Diags.Errorf(pos, "the module %s is also %s", path, first.Source()).Hintf("rename or exclude one of them")
			continue
		}
		name := modPath(rel).String()
		if holder.root != "" {
			name = holder.spelledRoot() + "." + name
		}
		m := &module{Module: graph.Module{Package: &holder.Package, Name: name, Sources: []string{file}}, path: path, mount: holder}
		holder.Modules = append(holder.Modules, &m.Module)
		p.modules = append(p.modules, m)
		p.byPath[path], p.byStem[workspace.Stem(file)] = m, m
	}
}

// spelledRoot is the root path as it was written. One that comes from directories above the workspace may need escapes.
func (m *mount) spelledRoot() string {
	if m.Name == "" {
		return m.root.String()
	}
	return m.root.plain()
}

// respell gives each module the spelling that its importers use. After 3.0.0 an object records its path
// with the escapes, and is refused under any other spelling. It returns the requires that disagree.
func respell(modules []*module, find func(modPath) *module) (odd []require) {
	settled := map[*module]bool{}
	for _, m := range modules {
		for _, r := range m.requires {
			if dep := find(r.path); dep != nil && dep.Name == r.written {
				settled[dep] = true
			}
		}
	}
	for _, m := range modules {
		for _, r := range m.requires {
			switch dep := find(r.path); {
			case dep == nil || dep.Name == r.written:
			case settled[dep]:
				odd = append(odd, r)
			default:
				dep.Name, settled[dep] = r.written, true
			}
		}
	}
	return odd
}
