// Package project finds Albatross's packages, which have no package file, and the search roots.
package project

import (
	"errors"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/albatross/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// The names that the language and its verifier fix.
const (
	Language         = "albatross"
	PackageDirective = Language + "_package"
	PathDirective    = Language + "_path"

	ImplementationExt = ".al"
	InterfaceExt      = ".ali"
	// StateDir is where alba keeps the empty files whose dates say what it has verified.
	StateDir = ".alba"

	BasePackage = "alba.base"
	CoreModule  = "core"

	LibraryVariable = "ALBA_LIBRARY_PATH"
	InstallHint     = "install Albatross v0.4 (opam install alba, or build github.com/hbr/albatross) and put alba on PATH"
)

// CheckPackageName judges the value of a directive.
func CheckPackageName(name string) error {
	if !scan.IsPackageName(name) {
		return errors.New("it takes lower-case names joined by dots, none of them a keyword, as in: my.lists")
	}
	return nil
}

// StampOf returns the path of the file by which alba records that it has verified a source.
func StampOf(dir, file string) string {
	return dir + "/" + StateDir + "/" + file + ".json"
}

// CheckFlags reports the directives that give a flag which only the step runner may.
func CheckFlags(ws *workspace.Workspace) {
	for _, d := range ws.DirectivesFor(Language + "_flags") {
		words, _ := lang.SplitWords(d.Value) // a bad value has been reported
		if flag := StagingFlag(words); flag != "" {
			ws.Diags.Errorf(d.Pos, "%s would lead alba away from the files that are to be verified", flag).
				Hintf("remove it; %s gives a search root", PathDirective)
		}
	}
}

// StagingFlag returns the first flag that only the step runner may give, or "".
func StagingFlag(flags []string) string {
	for _, flag := range flags {
		if flag, _, _ = strings.Cut(flag, "="); flag == "-I" || flag == "-work-dir" {
			return flag
		}
	}
	return ""
}

// FindRoots returns the verifier, or "", and the directories that hold installed packages.
func FindRoots(ws *workspace.Workspace) (alba string, roots lang.Roots) {
	for _, d := range ws.DirectivesFor(PathDirective) {
		if d.Dir != "." {
			ws.Diags.Errorf(d.Pos, "%s holds for the whole workspace", d.Key).Hintf("move it to the root directory")
		}
	}
	for _, d := range ws.Settings(".").List(PathDirective) {
		roots = append(roots, ws.Abs(d.Value))
	}
	for _, root := range ws.Host.Getlist(LibraryVariable) {
		roots = append(roots, ws.Abs(root))
	}
	if alba = ws.Host.LookPath("alba"); alba != "" {
		// This is where opam puts the base library. alba asks opam for it.
		beside := func(program string) string { return filepath.Join(program, "..", "..", "lib", "alba") }
		root := beside(alba)
		if real, err := filepath.EvalSymlinks(alba); err == nil && !ws.Host.Stat(root).IsDir() && ws.Host.Stat(beside(real)).IsDir() {
			root = beside(real)
		}
		roots = append(roots, root)
	}
	return alba, roots
}

// A Source is an implementation or an interface, scanned.
type Source struct {
	scan.File
	Name     scan.Name
	Path     string // absolute if installed
	likeness scan.Likeness
	Opaque   bool // its use block is not known in full
}

// Read scans sorted files, and returns those that are Albatross's by directory. Each such directory is a package.
func Read(ws *workspace.Workspace, files []string, roots lang.Roots) map[string][]*Source {
	byDir := map[string][]*Source{}
	for _, s := range scanAll(ws, files) {
		byDir[path.Dir(s.Path)] = append(byDir[path.Dir(s.Path)], s)
	}
	for dir, sources := range byDir {
		byDir[dir] = ownSources(ws, ws.Dir(dir), sources, roots)
	}
	return byDir
}

// scanned is all that is taken from a source.
type scanned struct {
	scan.File
	Likeness scan.Likeness
}

func scanSource(file string, data []byte, fault *diag.Diagnostic) scanned {
	s := scanned{scan.File{Fault: fault}, scan.Sniff(data)}
	if fault != nil && data == nil && scan.IsModuleStem(workspace.Stem(path.Base(file))) {
		s.Likeness = scan.Ours
	} else if fault == nil && s.Likeness != scan.Foreign {
		s.File = scan.Source(file, data)
	}
	return s
}

// Rescan scans a source again, for its outline.
func Rescan(ws *workspace.Workspace, file string) {
	if ext := path.Ext(file); ext == ImplementationExt || ext == InterfaceExt {
		workspace.Scan(ws, []string{file}, scanSource)
	}
}

func scanAll(ws *workspace.Workspace, files []string) []*Source {
	sources := make([]*Source, len(files))
	for i, s := range workspace.Scan(ws, files, scanSource) {
		name := scan.Name{Module: workspace.Stem(path.Base(files[i]))}
		sources[i] = &Source{File: s.File, Name: name, Path: files[i], likeness: s.Likeness, Opaque: s.Fault != nil}
		if ws.Generated(files[i]) {
			sources[i].likeness, sources[i].Opaque = scan.Blank, true
		}
	}
	return sources
}

// ownSources picks the Albatross files of a directory. One that does not tell by itself goes with its neighbours.
func ownSources(ws *workspace.Workspace, dir *workspace.Dir, sources []*Source, roots lang.Roots) []*Source {
	_, named := PackageNameDirective(dir)
	marked := named || slices.Contains(dir.Entries, StateDir) || slices.ContainsFunc(sources, func(s *Source) bool {
		_, paired := slices.BinarySearch(dir.Files, path.Base(s.Path)+"i")
		return s.likeness == scan.Ours || paired && s.likeness != scan.Foreign
	})
	if !marked && slices.ContainsFunc(sources, func(s *Source) bool { return s.likeness != scan.Blank }) {
		return nil
	}
	sources = slices.DeleteFunc(sources, func(s *Source) bool {
		if s.likeness == scan.Ours && !scan.IsModuleStem(s.Name.Module) {
			ws.Diags.Warnf(diag.Pos{File: s.Path}, "this file is not verified, as %q cannot be the name of a module", s.Name.Module).
				Hintf("rename it, using lower-case letters, digits and _")
		}
		return s.likeness == scan.Foreign || !scan.IsModuleStem(s.Name.Module)
	})
	hasImplementation := slices.ContainsFunc(sources, func(s *Source) bool { return path.Ext(s.Path) == ImplementationExt })
	if !hasImplementation && slices.Contains(roots, filepath.Dir(ws.Abs(dir.Path))) {
		return nil // an installed copy that happens to lie in the workspace
	}
	return sources
}

// PackageNameDirective is not inherited, as a subdirectory is a package of its own.
func PackageNameDirective(dir *workspace.Dir) (string, bool) {
	d, ok := dir.Settings.Get(PackageDirective)
	return d.Value, ok && d.Dir == dir.Path
}
