package albatross

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"time"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// An input is a file that a check reads.
type input struct {
	header
	name      name
	location  string // where it is read
	shown     string // what the user calls it
	staged    string
	installed bool
	used      []*input
}

// A gatherer stages what one check reads. It follows the use blocks as they are now, and holds them against
// the records, which under Bazel come from BUILD files that may be stale or edited.
type gatherer struct {
	job       *step.Job
	check     *checkRecord
	toolchain *toolchainRecord
	faults    diag.List

	declared map[name]*interfaceRecord
	packages map[string]bool // those of the declared interfaces
	byName   map[name]*input
	inputs   []*input // the module's own files, then the interfaces that they lead to
	own      int      // how many are its own
}

func nameOf(pkg string, f step.File) name {
	return name{pkg, workspace.Stem(path.Base(f.Path))}
}

func (g *gatherer) gather() error {
	g.declared, g.packages, g.byName = map[name]*interfaceRecord{}, map[string]bool{g.check.Package: true}, map[name]*input{}
	files, deps := []step.File{g.check.Source}, [][]string{g.check.Deps}
	if g.check.Interface != "" {
		var iface interfaceRecord
		if err := g.job.Record(g.check.Interface, &iface); err != nil {
			return err
		}
		files, deps = append(files, iface.File), append(deps, iface.Deps)
	}
	g.own = len(files)
	if err := g.declare(slices.Concat(deps...)); err != nil {
		return err
	}
	for _, f := range files {
		g.inputs = append(g.inputs, &input{
			name: nameOf(g.check.Package, f), location: f.Location(), shown: g.job.Show(f.Path), staged: workDir + "/" + path.Base(f.Path),
		})
	}
	for i := 0; i < len(g.inputs); i++ {
		in := g.inputs[i]
		if err := g.stage(in); err != nil {
			return err
		}
		uses := in.uses
		if i < g.own {
			var err error
			if uses, err = g.allowed(uses, deps[i]); err != nil {
				return err
			}
		}
		for _, u := range uses {
			if used := g.find(in, u); used != nil {
				in.used = append(in.used, used)
			}
		}
	}
	if !g.toolchain.Trusted {
		g.checkStamps()
	}
	return nil
}

func (g *gatherer) declare(ids []string) error {
	records, err := step.Closure(g.job, ids, func(r *interfaceRecord) []string { return r.Deps })
	self := nameOf(g.check.Package, g.check.Source)
	for _, r := range records {
		n := nameOf(r.Package, r.File)
		if twin := g.declared[n]; twin != nil || n == self {
			other := g.check.Source
			if twin != nil {
				other = twin.File
			}
			g.faults.Errorf(diag.Pos{File: g.job.Show(g.check.Source.Path)}, "this module leads to two modules called %s", n).
				Notef("%s and %s", g.job.Show(other.Path), g.job.Show(r.File.Path)).
				Hintf("use only one of their packages, or rename one with %s", packageDirective)
		}
		g.declared[n], g.packages[n.pkg] = r, true
	}
	return err
}

// stage copies a file, and scans the very bytes that alba will read.
func (g *gatherer) stage(in *input) error {
	data, err := g.job.ReadSource(in.location)
	if err != nil {
		return err
	}
	if in.header = scan(in.shown, data); in.fault != nil {
		g.faults.Add(in.fault)
	}
	return g.job.Write(in.staged, data)
}

// allowed reports the uses of one of the module's own files that its record does not list, and returns the rest.
func (g *gatherer) allowed(uses []use, deps []string) ([]use, error) {
	direct := map[name]bool{}
	for _, id := range deps {
		var r interfaceRecord
		if err := g.job.Record(id, &r); err != nil {
			return nil, err
		}
		direct[nameOf(r.Package, r.File)] = true
	}
	return slices.DeleteFunc(slices.Clone(uses), func(u use) bool {
		switch {
		case direct[u.within(g.check.Package)] || slices.Contains(g.check.Installed, u.pkg):
			return false
		case u.pkg != "" && direct[name{module: u.module}]:
			g.faults.Errorf(u.pos, "%s is used here, but the package of that dependency has no name", u).
				Hintf("put \"# gazelle:%s %s\" in the root of its repository, and run Gazelle there", packageDirective, u.pkg)
		case g.check.Label == "":
			g.faults.Errorf(u.pos, "no module %s", u).Hintf("correct the name, or add the module")
		default:
			g.faults.Errorf(u.pos, "%s is used here, but %s does not depend on it", u, g.check.Label).
				Hintf("run Gazelle (bazel run //:gazelle); for a generated source, add the dependency with \"# keep\"")
		}
		return true
	}), nil
}

// find returns the interface that a use names. A package comes from the records or from a root, never from both.
func (g *gatherer) find(from *input, u use) *input {
	n := u.within(from.name.pkg)
	if u.pkg != "" && u.pkg == g.check.Package {
		g.faults.Errorf(u.pos, "%s names the package of %s, which is being verified", u, g.inputs[0].shown).
			Hintf("a package must not use itself by name, directly or through other packages")
		return nil
	}
	if in, known := g.byName[n]; known {
		return in
	}
	file := n.module + interfaceExt
	in := &input{name: n, staged: libDir + "/" + n.pkg + "/" + file}
	if n.pkg == g.check.Package {
		in.staged = workDir + "/" + file
	}
	switch r := g.declared[n]; {
	case r != nil:
		in.location, in.shown = r.File.Location(), g.job.Show(r.File.Path)
	case g.packages[n.pkg]:
		d := g.faults.Errorf(u.pos, "%s is not among the dependencies of %s", n, g.inputs[0].shown).Hintf("correct the name, or add the module")
		if g.check.Label != "" {
			d.Hintf("run Gazelle (bazel run //:gazelle); if an installed package uses it, add it to %s with \"# keep\"", g.check.Label)
		}
		in = nil
	default:
		in.location, in.installed = g.toolchain.locate(n), true
		if in.shown = in.location; in.location == "" {
			g.faults.Errorf(u.pos, "%s is not installed", n).
				Hintf("put the directory that holds %s/ in %s, or the package in the libraries of an albatross_toolchain", n.pkg, libraryVariable)
			in = nil
		} else if resolved, err := filepath.EvalSymlinks(in.location); err == nil && !g.toolchain.Trusted {
			in.shown = resolved
		}
	}
	if g.byName[n] = in; in != nil {
		g.inputs = append(g.inputs, in)
	}
	return in
}

// checkStamps asks of an installed interface what alba would: no check of ours covers it, so alba
// must have verified it where it lies, since it and the installed interfaces below it last changed.
func (g *gatherer) checkStamps() {
	changed := map[*input]time.Time{}
	stale := map[string]bool{}
	for _, in := range slices.Concat(graph.Components(g.inputs, func(in *input) []*input { return in.used })...) {
		if !in.installed {
			continue
		}
		if info, err := os.Stat(in.location); err == nil {
			changed[in] = info.ModTime()
		}
		for _, below := range in.used {
			if changed[below].After(changed[in]) {
				changed[in] = changed[below]
			}
		}
		stamp, err := os.Stat(stampOf(filepath.Dir(in.location), filepath.Base(in.location)))
		if (err != nil || stamp.ModTime().Before(changed[in])) && !stale[in.name.pkg] {
			stale[in.name.pkg] = true
			g.faults.Errorf(diag.Pos{File: in.shown}, "the installed package %s is not verified as it is now", in.name.pkg).
				Hintf("install it again, or run \"alba init\" and \"alba compile\" in its directory, or move it into the workspace")
		}
	}
}
