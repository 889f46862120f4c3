package run

import (
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/record"
	"github.com/nyala/nyala/internal/lang/mercury/scan"
	"github.com/nyala/nyala/internal/step"
)

func runModule(job *step.Job, m *record.Module) error {
	var components []string
	if job.Action != record.ShortInterface {
		components = []string{m.Component}
	}
	s := newStage(job, m.Toolchain, m.Unit, m.Flags, components)
	if job.Action == record.Object || job.Action == record.SharedObject {
		s.objects(m)
	} else {
		s.translate(m)
	}
	return s.err
}

var modes = map[string][]string{
	record.ShortInterface:   {"--make-short-interface"},
	record.PrivateInterface: {"--make-private-interface"},
	record.Interface:        {"--make-interface"},
	record.Optimization:     {"--make-optimization-interface"},
	record.Compile:          {"--generate-mmc-deps", "--compile-to-c"},
}

// translate runs mmc on the source. No stage is given a file that it writes, as it would write through the link.
func (s *stage) translate(m *record.Module) {
	action := s.job.Action
	file := s.rescan(m)
	if s.err != nil {
		return
	}
	s.source(m.Src)
	name, source := m.Unit.Modules[0], s.local(m.Src.Path)
	s.fail(s.job.Write(s.work("Mercury.modules"), []byte(name+"\t"+source+"\n")))
	parents := record.Ancestors(m.Unit, m.Direct)
	if m.Unit.IsParent && action != record.PrivateInterface {
		parents = append(parents, m.Unit)
	}
	var tables []string
	switch action {
	case record.PrivateInterface, record.Interface:
		s.built(parents, ".int0")
		s.built(s.closure, ".int3")
	case record.Optimization, record.Compile:
		if action == record.Compile && m.Unit.Optimized {
			s.inlined()
		} else {
			s.built(parents, ".int0")
			s.built(append(m.Direct, m.Unit), ".int")
		}
		s.built(s.closure, ".int2")
		s.source(m.Included...)
		if tables = s.factTables(m, file); action != record.Compile {
			tables = nil
		}
	}
	optimized := m.Unit.Optimized && (action == record.Optimization || action == record.Compile)
	var first []string
	fixed := options.Fixed
	if optimized {
		first = []string{"--search-lib-files-dir", "."} // nothing else puts the staged .opt files before those of an installed copy
		fixed = append(slices.Clip(fixed), "--intermodule-optimization")
	} else if action == record.Compile && s.flags.Optimized() {
		fixed = append(slices.Clip(fixed), "--no-intermod-unused-args")
		s.warn(m.Unit, "optimization across modules is off, as the target does not set intermodule_optimization")
	}
	if strings.HasSuffix(name, ".m") { // mmc would take it for the name of a file
		name = source
	}
	s.run("mmc", first, s.flags.Words(), s.searchFlags(optimized), fixed, modes[action], []string{name})
	for _, output := range m.Unit.Files(record.Suffixes[action]...) {
		if name := path.Base(output); s.err == nil && optional(m.Unit, name) && !s.exists(name) {
			s.fail(s.job.PublishData(nil, output))
		} else {
			s.publish(name, output)
		}
	}
	for i, table := range tables {
		s.publish(table+".c", m.Unit.FactFiles(".c")[i])
	}
}

// inlined stages what optimization across modules reads. A module that is not so optimized keeps its private
// code to itself, so it gets a .opt file with nothing to inline: without one mmc would warn, or take an installed copy's.
func (s *stage) inlined() {
	for _, u := range s.closure {
		if s.built([]*record.Unit{u}, u.ReadByOptimizer()...); u.Optimized {
			continue
		}
		for _, name := range u.Modules {
			quoted := strings.NewReplacer("'", "''", ".", "'.'").Replace(name)
			s.fail(s.job.Write(s.work(name+".opt"), []byte(":- module '"+quoted+"'.\n")))
		}
	}
}

// optional tells the outputs that mmc does not always write, though a build must declare them. They are left empty:
// only high-level C grades have a .mih, and only some versions give a .int0 to a nested module without children.
func optional(u *record.Unit, name string) bool {
	suffix := path.Ext(name)
	return suffix == ".mih" || suffix == ".module_dep" || suffix == ".int0" && name != u.Modules[0]+suffix
}

// factTables stages each table under the name that the source gives it, and returns those names.
func (s *stage) factTables(m *record.Module, file *scan.File) []string {
	names := make([]string, len(m.Facts))
	for _, table := range file.FactTables {
		i := s.findInput(m, m.Facts, table.Text)
		if names[i] == "" {
			names[i] = table.Text
			s.source(step.File{Path: path.Join(s.own.Dir, table.Text), Real: m.Facts[i].Location()})
		}
	}
	return names
}

// findInput returns the index of the file that a name means in the working directory, or else beside the source.
func (s *stage) findInput(m *record.Module, files []step.File, name string) int {
	for _, dir := range []string{s.own.Dir, path.Dir(m.Src.Path)} {
		if i := slices.IndexFunc(files, func(f step.File) bool { return f.Path == path.Join(dir, name) }); i >= 0 {
			return i
		}
	}
	return -1
}
