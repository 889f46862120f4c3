package resolve

import (
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/lambdapi/project"
	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// addModules gives each of the sorted files its module path.
func (p *Sources) addModules(files []string) {
	for _, file := range files {
		pos := diag.Pos{File: file}
		if preferred := workspace.Stem(file) + ".lp"; file != preferred {
			if _, both := slices.BinarySearch(files, preferred); both {
				p.WS.Diags.Warnf(pos, "the file is not checked, as Lambdapi takes %s in its place", preferred).Hintf("rename or exclude one of them")
				continue
			}
		}
		holder := p.Holder(file)
		rel, _ := workspace.Below(holder.Dir, workspace.Stem(file))
		path := holder.Root.Join(scan.Path(rel))
		if strings.Contains(rel, "|}") {
			p.WS.Diags.Errorf(pos, "no module path can name this file").For(file).Hintf("rename it: a name cannot hold |}")
			continue
		}
		if owner := p.Owner(path); !holder.Faulty && owner != holder && owner != p.Library && owner.Dir != workspace.Stem(file) {
			// A package of the workspace is meant to hide its installed copy.
			if !holder.IsLibrary {
				p.WS.Diags.Errorf(pos, "the module %s is hidden by %s, whose root path is %s", path, owner.Describe(), owner.Root.Plain()).For(file).
					Causef("move the file, or change the root path of %s", owner.Describe())
			} else if !p.WS.Exists(workspace.Join(holder.Dir, string(owner.Root.Join(project.PackageFile)))) && p.sourceIn(owner, path) == "" {
				p.WS.Diags.Warnf(pos, "the file is not checked, as %s hides all that the library root has under %s", owner.Describe(), owner.Root.Plain()).
					Causef("move the file, or change the root path of %s", owner.Describe())
			}
			continue
		}
		at := place{path: path}
		if holder.IsLibrary && holder != p.Library {
			at.library = holder
		}
		if first := p.byPlace[at]; first != nil && !holder.Faulty {
			p.WS.Diags.Errorf(pos, "the module %s is also %s", path, first.Source()).For(file, first.Source()).Hintf("rename or exclude one of them")
			continue
		}
		name := scan.Path(rel).String()
		if holder.Root != "" {
			name = holder.SpelledRoot() + "." + name
		}
		m := &Module{Module: graph.Module{Package: &holder.Package, Name: name, Sources: []string{file}}, Path: path, Mount: holder, Library: holder}
		if !holder.IsLibrary {
			m.Library = p.LibraryOf(file)
		}
		holder.Modules = append(holder.Modules, &m.Module)
		p.Modules = append(p.Modules, m)
		if p.byStem[workspace.Stem(file)] = m; !holder.Faulty {
			p.byPlace[at] = m
		}
	}
}

// respell gives each module the spelling that its importers use. After 3.0.0 an object records its path
// with the escapes, and is refused under any other spelling. It tells of the requires that disagree.
// It reports whether all had used the module's own.
func respell(modules []*Module, find func(from *Module, p scan.Path) *Module, odd func(r scan.Require, dep *Module)) (agreed bool) {
	settled, agreed := map[*Module]bool{}, true
	for _, m := range modules {
		for _, r := range m.Requires {
			if dep := find(m, r.Path); dep != nil && dep.Name == r.Written {
				settled[dep] = true
			}
		}
	}
	for _, m := range modules {
		for _, r := range m.Requires {
			switch dep := find(m, r.Path); {
			case dep == nil || dep.Name == r.Written || dep.Path != r.Path:
			case settled[dep]:
				agreed = false
				odd(r, dep)
			default:
				dep.Name, settled[dep], agreed = r.Written, true, false
			}
		}
	}
	return agreed
}

// A Module is a source of the workspace, or an installed one that the workspace needs.
type Module struct {
	graph.Module
	scan.File
	Path  scan.Path
	Mount *project.Mount // nil if it is installed
	// Library is the library root in which its requires are sought first.
	Library *project.Mount
	// Aliases are the other paths by which it is required. A package has a path for each file below it, past any other package file.
	Aliases []scan.Path

	Needs   []*Module      // what it requires and was found, each once
	Outside []scan.Require // what it requires from outside the workspace and has no label, found or not
	Missing []scan.Require // what a build on this machine will not find, though loading let it pass
	Digest  string         // of an installed source
}

// A place is a module path, with the library root that it is under. That is nil for what all directories see alike.
type place struct {
	library *project.Mount
	path    scan.Path
}

// Sources is the Lambdapi part of a workspace.
type Sources struct {
	WS *workspace.Workspace
	*project.Layout
	Modules   []*Module // of the workspace, by source path
	Installed []*Module

	Imports *lang.Imports
	byStem  map[string]*Module
	byPlace map[place]*Module
	causes  map[place]string  // of the paths that lead nowhere
	onDisk  map[place]*Module // nil for a path that is not installed

	irregular bool // a directive may settle a require, or a module is spelled in another way
}

// scanned is all that is taken from a source.
type scanned struct {
	scan.File
	Likeness scan.Likeness
}

func scanSource(file string, data []byte, fault *diag.Diagnostic) (s scanned) {
	if path.Ext(file) == ".lp" {
		s.Likeness = scan.Sniff(data)
	}
	if fault != nil {
		s.Faults = []*diag.Diagnostic{fault}
	} else if s.Likeness != scan.Foreign {
		s.File = scan.Source(file, data)
	}
	return s
}

// Rescan scans a source again, for its outline.
func Rescan(ws *workspace.Workspace, file string) { ScanAgain(ws, file) }

// ScanAgain returns the scan of an edited source, if that by itself tells that the file is Lambdapi's.
func ScanAgain(ws *workspace.Workspace, file string) *scan.File {
	if !slices.Contains(project.SourceSuffixes, path.Ext(file)) {
		return nil
	}
	s := workspace.Scan(ws, []string{file}, scanSource)[0]
	if s.Faults != nil || s.Likeness != scan.Ours {
		return nil
	}
	return &s.File
}

// Regular reports whether each module has one path, in one spelling and for all directories, and whether
// nothing but its needs would change if a module required others.
func (p *Sources) Regular() bool {
	return !p.irregular && len(p.Libraries) == 1 && !slices.ContainsFunc(slices.Concat(p.Modules, p.Installed), func(m *Module) bool {
		return len(m.Aliases) > 0 || m.Why3 && m.Opaque
	})
}

// Load scans and resolves the workspace's sources.
func Load(ws *workspace.Workspace) *Sources {
	files := ws.Files(project.Language, project.SourceSuffixes...)
	scans := workspace.Scan(ws, files, scanSource)
	own := ownFiles(ws, files, scans)
	if len(own) == 0 {
		for _, file := range ws.Files(project.Language, project.PackageFile) {
			ws.Diags.Warnf(diag.Pos{File: file}, "the package has no Lambdapi sources").Hintf("write a .lp file beside this one")
		}
		return &Sources{Layout: &project.Layout{}}
	}
	p := &Sources{
		WS: ws, Layout: project.Read(ws), Imports: lang.NewImports(ws, project.Language),
		byPlace: map[place]*Module{}, byStem: map[string]*Module{}, onDisk: map[place]*Module{}, causes: map[place]string{},
	}
	p.addModules(own)
	for _, m := range p.Modules {
		i, _ := slices.BinarySearch(files, m.Source())
		m.File = scans[i].File
		for _, d := range m.File.Faults {
			ws.Diags.Add(d)
		}
	}
	p.resolve()
	return p
}

// ownFiles leaves out other people's files. One that does not tell by itself is ours in a package, or beside one that is.
func ownFiles(ws *workspace.Workspace, files []string, scans []scanned) (own []string) {
	marked := map[string]bool{}
	for _, d := range ws.Dirs {
		marked[d.Path] = marked[path.Dir(d.Path)] || slices.Contains(d.Entries, project.PackageFile)
	}
	for i, file := range files {
		marked[path.Dir(file)] = marked[path.Dir(file)] || scans[i].Likeness == scan.Ours
	}
	for i, file := range files {
		if scans[i].Likeness == scan.Ours || scans[i].Likeness == scan.Unclear && marked[path.Dir(file)] {
			own = append(own, file)
		}
	}
	return own
}

// Packages returns a package for each mount that holds a module.
func (p *Sources) Packages() (packages []*graph.Package) {
	for _, m := range p.Mounts {
		if len(m.Modules) > 0 {
			packages = append(packages, &m.Package)
		}
	}
	return packages
}
