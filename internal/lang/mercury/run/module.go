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
	if job.Action == record.Object {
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
	case record.Compile:
		s.built(parents, ".int0")
		s.built(append(m.Direct, m.Unit), ".int")
		s.built(s.closure, ".int2")
		s.source(m.Included...)
		tables = s.factTables(m, file)
	}
	if strings.HasSuffix(name, ".m") { // mmc would take it for the name of a file
		name = source
	}
	libraries := s.inherited(options.LibraryDir, options.InterfaceDir, options.BuildDir)
	s.run("mmc", s.flags.Words(), libraries.Words(), options.Fixed, modes[action], []string{name})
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
