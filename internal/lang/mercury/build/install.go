package build

import (
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/project"
	"github.com/nyala/nyala/internal/lang/mercury/resolve"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

type installer struct {
	Sources
	copies []lang.Copy
	origin map[string]string
}

func (in *installer) add(from, home, to string) {
	if first, taken := in.origin[to]; !taken {
		in.origin[to], in.copies = from, append(in.copies, lang.Copy{From: from, To: to, Home: home})
	} else if first != from {
		in.WS.Diags.Errorf(diag.Pos{}, "%s and %s would be installed as one file", first, from).Hintf("rename one, or exclude its directory")
	}
}

// Install lays libraries out as mmc --make libNAME.install does, and puts programs into bin.
// Both go to the prefix that their flags give, or else into mmc's own installation.
func (s Sources) Install() []lang.Copy {
	if s.Toolchain.Stdlib == "" {
		s.WS.Diags.Errorf(diag.Pos{}, "no installation of Mercury was found to install into").Hintf("%s", options.InstallHint)
		return nil
	}
	in := &installer{Sources: s, origin: map[string]string{}}
	for _, l := range s.Libraries {
		if grade := s.askGrade(l); grade != "" {
			in.library(l, grade)
		}
	}
	for i, executable := range s.executables() {
		main := s.Programs[i].Main
		in.add(executable, "", filepath.Join(s.underPrefix(main.Dir, main.Flags, "bin", filepath.Dir(s.Toolchain.Mmc)), path.Base(executable)))
	}
	return in.copies
}

func (s Sources) underPrefix(d *resolve.Directory, more options.Flags, below, otherwise string) string {
	if prefix := slices.Concat(d.Flags, more).Last(options.InstallPrefix); prefix != "" {
		return filepath.Join(s.WS.Abs(s.WS.Locate(d.Work, prefix)), below)
	}
	return otherwise
}

func (in *installer) library(l *resolve.Library, grade string) {
	flags := slices.Concat(l.Home.Flags, l.Flags)
	root := in.underPrefix(l.Home, l.Flags, "lib/mercury", in.Toolchain.Stdlib)
	add := func(from, dir string) { in.add(from, root, filepath.Join(root, dir, path.Base(from))) }
	var headers []string
	for _, name := range flags.Values(options.ExtraHeader) {
		if headers = append(headers, in.WS.Locate(l.Home.Work, name)); !in.WS.Exists(headers[len(headers)-1]) {
			in.WS.Diags.Errorf(l.Home.Pos(), "no header %s to install", name).Hintf("mend --extra-library-header")
		}
		add(headers[len(headers)-1], "inc")
	}
	for _, u := range l.Contents {
		// mmc looks in the first place, and mmc --make in the second.
		both := func(suffix, dir string) {
			for _, file := range unitRecord(u, "").Files(suffix) {
				add(file, dir)
				add(file, options.Subdirs(dir, suffix)[0])
			}
		}
		for _, suffix := range append(interfacesOf(u), ".module_dep", ".mh") {
			both(suffix, "ints")
		}
		if u.Optimized() {
			both(".opt", "ints")
			both(".opt", "ints/"+grade)
		}
		both(".mih", "lib/"+grade+"/inc")
		for _, file := range unitRecord(u, "").Files(".mh") {
			add(file, "inc")
		}
		for _, header := range u.ExportedHeaders {
			if !slices.Contains(headers, header) {
				in.WS.Diags.Warnf(l.Pos, "those who import %s need the header %s, which is not installed", u.Name(), header).
					Hintf("name it with --extra-library-header, or include it in a local foreign_decl")
			}
		}
	}
	archive, init := libraryFiles(l)
	for _, form := range []struct{ linkage, file string }{{"static", archive}, {"shared", sharedFile(l)}} {
		if flags.Makes(form.linkage) {
			add(form.file, "lib/"+grade)
		} else if old := filepath.Join(root, "lib", grade, path.Base(form.file)); in.isForeign(root, old) {
			in.WS.Diags.Warnf(l.Pos, "%s is not replaced, and a linker may prefer it", old).
				Hintf("remove it, or add %s to LIB_LINKAGES", form.linkage)
		}
	}
	add(init, "modules/"+grade) // last, as mmc takes it to show that the library is there
}

// isForeign reports whether a file is there, and is on no list of what Nyala has installed.
func (in *installer) isForeign(root, file string) bool {
	lists, _ := in.WS.Host.ReadFile(filepath.Join(root, workspace.InstalledFile)) // with none, all files are foreign
	return in.WS.Host.Stat(file).IsFile() && !strings.Contains(string(lists), `"`+workspace.Rel(root, file)+`"`)
}

// askGrade returns the name of the directory for a library's grade, or "".
func (s Sources) askGrade(l *resolve.Library) string {
	if len(l.Contents) == 0 {
		return ""
	}
	// As in a step, mmc must see neither the environment nor a Mercury.options in the directory that we were started in.
	args := append([]string{"--no-options-file"}, l.Home.Flags.ForSteps().Query("--output-grade-string")...)
	cmd := exec.Command(s.Toolchain.Mmc, args...)
	cmd.Env = []string{"PATH=" + step.SystemPath, "MERCURY_STDLIB_DIR=" + s.Toolchain.Stdlib}
	printed, err := cmd.Output()
	answer := strings.TrimSpace(string(printed))
	if err == nil {
		err = project.CheckGrade(answer)
	}
	if err != nil {
		s.WS.Diags.Errorf(l.Pos, "cannot tell the grade of the library %s: %v", l.Name, err)
		return ""
	}
	return answer
}
