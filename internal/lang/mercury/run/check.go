package run

import (
	"fmt"
	"path"
	"path/filepath"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/mercury/record"
	"github.com/nyala/nyala/internal/lang/mercury/scan"
	"github.com/nyala/nyala/internal/step"
)

const regenerate = "run Gazelle (bazel run //:gazelle) to update the BUILD file"

// rescan holds the source against its record. A BUILD file may be stale, and mmc would then
// take an installed module for the one that is missing.
func (s *stage) rescan(m *record.Module) *scan.File {
	data, err := s.job.ReadSource(m.Src.Location())
	if s.fail(err); s.err != nil {
		return nil
	}
	var faults diag.List
	whole := diag.Pos{File: s.job.Show(m.Src.Path)}
	file := scan.Source(whole.File, data, &faults)
	switch {
	case faults.Failed():
	case file == nil || file.IsPackage:
		faults.Errorf(whole, "the file declares no module").Hintf(regenerate)
	default:
		s.checkShape(m, file, &faults)
		if s.job.Action != record.ShortInterface {
			s.checkImports(m, file, &faults)
		}
	}
	if faults.Failed() {
		fmt.Fprint(s.job.Output, faults.String())
		s.fail(step.ErrFailed)
	}
	return file
}

func (s *stage) checkShape(m *record.Module, file *scan.File, faults *diag.List) {
	own := file.Modules[0]
	for i, module := range file.Modules {
		if at := slices.Index(m.Unit.Modules, module.Text); at < 0 || (at == 0) != (i == 0) {
			faults.Errorf(module.Pos, "the target does not declare the module %s", module.Text).Hintf(regenerate)
		}
	}
	if len(m.Unit.Modules) > len(file.Modules) || m.Unit.IsParent != (len(file.Modules) > 1 || len(own.Includes) > 0) {
		faults.Errorf(own.Pos, "the submodules of %s are not those that the target declares", own.Text).Hintf(regenerate)
	}
	for _, name := range file.Included {
		want := path.Join(path.Dir(m.Src.Path), name.Text)
		if !filepath.IsAbs(name.Text) && !slices.ContainsFunc(m.Included, func(f step.File) bool { return f.Path == want }) {
			faults.Errorf(name.Pos, "the target does not list the included file %s", name.Text).Hintf(regenerate)
		}
	}
	used := map[int]bool{}
	for _, name := range file.FactTables {
		i := s.findInput(m, m.Facts, name.Text)
		if used[i] = true; i < 0 {
			faults.Errorf(name.Pos, "the target does not list the fact table %s", name.Text).Hintf(regenerate)
		}
	}
	if len(used) < len(m.Facts) {
		faults.Errorf(own.Pos, "the target lists a fact table that %s does not use", own.Text).Hintf(regenerate)
	}
}

func (s *stage) checkImports(m *record.Module, file *scan.File, faults *diag.List) {
	direct, reached := modulesOf(append(m.Direct, m.Unit)), modulesOf(s.closure)
	check := func(name scan.Name) {
		installed := slices.Contains(m.Installed, name.Text) || scan.Standard(name.Text) && !slices.Contains(s.own.Shadows, name.Text)
		switch {
		case direct[name.Text] != nil:
		case !installed:
			faults.Errorf(name.Pos, "%s is not among the deps of the target", name.Text).Hintf(regenerate)
		case reached[name.Text] != nil:
			faults.Errorf(name.Pos, "%s means the installed module here, but other imports lead to %s", name.Text, reached[name.Text].Source).
				Hintf("rename that module, or choose it with a resolve directive")
		}
	}
	if own := file.Modules[0]; scan.Parent(own.Text) != "" {
		check(scan.Name{Text: scan.Parent(own.Text), Pos: own.Pos})
	}
	for _, module := range file.Modules {
		for _, name := range slices.Concat(module.Imports, module.Foreign) {
			check(name)
		}
	}
}

func modulesOf(units []*record.Unit) map[string]*record.Unit {
	byName := make(map[string]*record.Unit, len(units))
	for _, u := range units {
		for _, name := range u.Modules {
			byName[name] = u
		}
	}
	return byName
}
