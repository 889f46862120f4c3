package resolve

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/workspace"
)

// findLinked finds the workspace's files that the flags of each program and library name.
func (s *Sources) findLinked() {
	for _, p := range s.Programs {
		main := p.Main
		// A library of the workspace is linked by its objects, and so the program needs what is set for it alone.
		for _, l := range p.Libraries {
			if len(l.Contents) > 0 {
				own := l.Flags.Only(options.LinkObject, options.CLibrary, options.CLibraryDir, options.RuntimeDir, options.Library, options.InitFile)
				main.Flags = append(main.Flags, s.rebase(own, l.Home.Work, main.Dir.Work)...)
			}
		}
		p.Data = s.linkInputs(main.Dir, main.Flags, p.Units)
	}
	for _, l := range s.Libraries {
		if len(l.Contents) > 0 {
			l.Data = s.linkInputs(l.Home, l.Flags, l.Contents)
		}
	}
}

// linkInputs looks at the flags of a product, and at those of the directories of its units.
func (s *Sources) linkInputs(home *Directory, own options.Flags, units []*Unit) []string {
	flags := map[*Directory]options.Flags{home: slices.Concat(home.Flags, own)}
	for _, u := range units {
		if u.Dir != home {
			flags[u.Dir] = u.Dir.Flags
		}
	}
	files := s.withHeaders(s.forcedHeaders(home, own), headerDirs(home, own)) // for the start-up code
	var dirs, libraries []string
	for d, f := range flags {
		files, libraries = append(files, s.namedFiles(d, f)...), append(libraries, f.Named(options.CLibrary, options.Library)...)
		for _, dir := range f.Named(options.CLibraryDir) {
			if !filepath.IsAbs(dir) {
				dirs = append(dirs, path.Join(d.Work, dir))
			}
		}
	}
	for _, dir := range lang.Set(dirs) {
		for _, library := range libraries {
			names := []string{"lib" + library + ".a", "lib" + library + ".so", "lib" + library + ".dylib"}
			if exact, ok := strings.CutPrefix(library, ":"); ok {
				names = []string{exact}
			}
			for _, name := range names {
				files = append(files, s.findFile(name, []string{dir}))
			}
		}
	}
	return lang.Set(slices.DeleteFunc(files, func(file string) bool { return file == "" }))
}

// namedFiles returns the files that flags name outright. An object may be there only as C.
func (s *Sources) namedFiles(d *Directory, flags options.Flags) (files []string) {
	work := []string{d.Work}
	for _, name := range flags.Named(options.LinkWord) {
		files = append(files, s.findFile(name, work))
	}
	for _, flag := range flags.Only(options.LinkObject, options.InitFile, options.TraceInitFile) {
		name := flag.Value
		stem, isObject := strings.CutSuffix(name, ".o")
		if source := s.findFile(stem+".c", work); isObject && source != "" {
			files = append(files, s.withHeaders([]string{source}, headerDirs(d, flags))...)
		} else if file := s.findFile(name, work); file != "" {
			files = append(files, file)
		} else if !s.WS.Exists(s.WS.Locate(d.Work, name)) && !filepath.IsAbs(name) && (flag.Role == options.LinkObject || strings.Contains(name, "/")) {
			s.imports.Unresolved(d.Pos(), "no file %s to link", path.Join(d.Work, name)).
				Hintf("make it first, give it a %s directive, or remove it from the flags", workspace.GenerateKey)
		}
	}
	return files
}
