package run

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/record"
	"github.com/nyala/nyala/internal/step"
)

// The staged names of what is not named after a module. No module's name holds a plus sign unless it is quoted.
const (
	initName    = "+init"
	productName = "+product"
)

func onProduct(do func(*stage, *record.Product)) step.Action {
	return step.On(func(job *step.Job, p *record.Product) error {
		if len(p.Units) == 0 {
			return fmt.Errorf("%s has no modules", job.ID)
		}
		s := newStage(job, p.Toolchain, p.Units[0], p.Flags, p.Components)
		s.source(p.Data...)
		do(s, p)
		return s.err
	})
}

// grade asks mmc, as many flags besides --grade change it, and the scripts know none of the options files.
func (s *stage) grade() string {
	return s.ask("--output-grade-string")
}

func (s *stage) scriptFlags(grade string) []string {
	if s.flags.Has("--c-debug", "--target-debug") {
		return []string{"--grade", grade, "--c-debug"}
	}
	return []string{"--grade", grade}
}

// linkFlags returns the values that the program and all that it reaches give for the roles.
func (s *stage) linkFlags(roles ...options.Role) []string {
	return append(s.flags.Values(roles...), s.inherited(roles...).Values(roles...)...)
}

// distinct is linkFlags for values that may come only once.
func (s *stage) distinct(roles ...options.Role) []string {
	return unique(s.linkFlags(roles...))
}

func unique(list []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(list, func(item string) bool {
		again := seen[item]
		seen[item] = true
		return again
	})
}

// builtFacts is built for the outputs of fact tables, whose own names are the same in every unit.
func (s *stage) builtFacts(units []*record.Unit, suffix string) []string {
	var names []string
	for _, u := range units {
		for i, file := range u.FactFiles(suffix) {
			names = append(names, u.Modules[0]+"+facts"+strconv.Itoa(i)+suffix)
			s.link(file, names[len(names)-1])
		}
	}
	return names
}

// findInstalled returns the file of an installed library that lies in PREFIX/lib/mercury/KIND/GRADE, or "".
func (s *stage) findInstalled(kind, grade, name string) string {
	dirs := s.distinct(options.LibraryDir)
	if s.toolchain.Stdlib != "" {
		dirs = append(dirs, step.Abs(s.toolchain.Stdlib))
	}
	for i, dir := range dirs {
		dirs[i] = filepath.Join(dir, kind, grade)
	}
	for _, dir := range append(s.distinct(options.BuildDir), dirs...) {
		if file := filepath.Join(dir, name); s.exists(file) {
			return file
		}
	}
	return ""
}

func (s *stage) initialise(p *record.Product) {
	grade := s.grade()
	args := []string{"--grade", grade, "--init-c-file", initName + ".c"}
	for _, flag := range s.flags.Values(options.RuntimeFlags) {
		args = append(args, "--runtime-flags", flag)
	}
	args = slices.Concat(args, s.built(s.closure, ".c"), s.distinct(options.InitFile))
	for _, library := range s.distinct(options.Library) {
		file := s.findInstalled("modules", grade, library+".init")
		if args = append(args, file); file == "" {
			s.fail(diag.Errorf(diag.Pos{File: s.job.Show(p.Units[0].Source)}, "the library %s is not installed in the grade %s", library, grade).
				Hintf("install it, or name its directory in LIB_DIRS of %s", options.FileName))
		}
	}
	s.run("c2init", args)
	s.cCompiler(grade, nil)(initName+".c", initName+".o")
	s.publish(initName+".o", p.Init)
}

func (s *stage) linkProgram(p *record.Product) {
	grade := s.grade()
	s.link(p.Init, initName+".o")
	inputs := slices.Concat([]string{"-o", productName, initName + ".o"}, s.built(s.closure, ".o"), s.builtFacts(s.closure, ".o"))
	var compile func(source, object string)
	for _, object := range s.distinct(options.LinkObject) {
		// As with mmc --make, an object that is named may be there only as C.
		if source := strings.TrimSuffix(object, ".o") + ".c"; s.staged[path.Join(s.own.Dir, source)] {
			if compile == nil {
				compile = s.cCompiler(grade, s.headers())
			}
			compile(source, object)
		}
		inputs = append(inputs, object)
	}
	flags := s.scriptFlags(grade)
	if s.flags.Last(options.Linkage) == "static" {
		flags = append(flags, "--static")
	}
	if linkage := s.flags.Last(options.MercuryLinkage); linkage != "" {
		flags = append(flags, "--mercury-libs", linkage)
	} else if stdlib := s.toolchain.Stdlib; stdlib != "" && !filepath.IsAbs(stdlib) {
		flags = append(flags, "--mercury-libs", "static") // the library is in a sandbox, which the program outlives
	}
	for _, dir := range s.distinct(options.CLibraryDir) {
		flags = append(flags, "-L", dir)
	}
	for _, dir := range s.distinct(options.RuntimeDir) {
		flags = append(flags, "-R", dir)
	}
	inputs = append(inputs, s.linkFlags(options.LinkFlags)...)
	for _, library := range s.distinct(options.Library) {
		archive := s.findInstalled("lib", grade, "lib"+library+".a")
		if shared := cmp.Or(s.findInstalled("lib", grade, "lib"+library+".so"), s.findInstalled("lib", grade, "lib"+library+".dylib")); archive == "" && shared != "" {
			flags = append(flags, "-L", filepath.Dir(shared), "-R", filepath.Dir(shared))
		}
		inputs = append(inputs, cmp.Or(archive, "-l"+library))
	}
	for _, library := range s.linkFlags(options.CLibrary) {
		inputs = append(inputs, "-l"+library)
	}
	s.run("ml", flags, []string{"--"}, inputs)
	s.publish(productName, p.Output)
}

func (s *stage) archive(p *record.Product) {
	s.run("mkinit", []string{"-k", "-o", initName}, s.built(p.Units, ".c"))
	objects := append(s.built(p.Units, ".o"), s.builtFacts(p.Units, ".o")...)
	s.exec(s.archiver(), append([]string{"rcs", productName}, objects...), nil)
	s.publish(initName, p.Init)
	s.publish(productName, p.Output)
}
