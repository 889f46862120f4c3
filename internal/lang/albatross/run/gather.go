package run

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"time"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/albatross/project"
	"github.com/nyala/nyala/internal/lang/albatross/record"
	"github.com/nyala/nyala/internal/lang/albatross/scan"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// An input is a file that a check reads.
type input struct {
	scan.File
	name      scan.Name
	location  string // where it is read
	file      string // the user's
	staged    string
	installed bool
	used      []*input
}

// A gatherer stages what one check reads. It follows the use blocks as they are now, and holds them against
// the records, which under Bazel come from BUILD files that may be stale or edited.
type gatherer struct {
	job       *step.Job
	check     *record.Check
	toolchain *record.Toolchain
	faults    diag.List

	declared map[scan.Name]*record.Interface
	packages map[string]bool // those of the declared interfaces
	byName   map[scan.Name]*input
	inputs   []*input // the module's own files, then the interfaces that they lead to
	own      int      // how many are its own
}

func nameOf(pkg string, f step.File) scan.Name {
	return scan.Name{Pkg: pkg, Module: workspace.Stem(path.Base(f.Path))}
}

func (g *gatherer) gather() error {
	g.declared, g.packages, g.byName = map[scan.Name]*record.Interface{}, map[string]bool{g.check.Package: true}, map[scan.Name]*input{}
	files, deps := []step.File{g.check.Source}, [][]string{g.check.Deps}
	if g.check.Interface != "" {
		var iface record.Interface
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
			name: nameOf(g.check.Package, f), location: f.Location(), file: f.Path, staged: workDir + "/" + path.Base(f.Path),
		})
	}
	for i := 0; i < len(g.inputs); i++ {
		in := g.inputs[i]
		if err := g.stage(in); err != nil {
			return err
		}
		uses := in.Uses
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
	records, err := step.Closure(g.job, ids, func(r *record.Interface) []string { return r.Deps })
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
				Hintf("use only one of their packages, or rename one with %s", project.PackageDirective)
		}
		g.declared[n], g.packages[n.Pkg] = r, true
	}
	return err
}

// stage copies a file, and scans the very bytes that alba will read.
func (g *gatherer) stage(in *input) error {
	data, err := g.job.ReadSource(in.location)
	if err != nil {
		return err
	}
	if in.File = scan.Source(g.job.Show(in.file), data); in.Fault != nil {
		g.faults.Add(in.Fault)
	}
	g.job.Stands(in.staged, in.file)
	return g.job.Write(in.staged, data)
}

// allowed reports the uses of one of the module's own files that its record does not list, and returns the rest.
func (g *gatherer) allowed(uses []scan.Use, deps []string) ([]scan.Use, error) {
	direct := map[scan.Name]bool{}
	records, err := step.Records[record.Interface](g.job, deps)
	for _, r := range records {
		direct[nameOf(r.Package, r.File)] = true
	}
	return slices.DeleteFunc(slices.Clone(uses), func(u scan.Use) bool {
		switch {
		case direct[u.Within(g.check.Package)] || slices.Contains(g.check.Installed, u.Pkg):
			return false
		case u.Pkg != "" && direct[scan.Name{Module: u.Module}]:
			g.faults.Errorf(u.Pos, "%s is used here, but the package of that dependency has no name", u).
				Hintf("put \"# gazelle:%s %s\" in the root of its repository, and run Gazelle there", project.PackageDirective, u.Pkg)
		case g.check.Label == "":
			g.faults.Errorf(u.Pos, "no module %s", u).Hintf("correct the name, or add the module")
		default:
			g.faults.Errorf(u.Pos, "%s is used here, but %s does not depend on it", u, g.check.Label).
				Hintf("run Gazelle (bazel run //:gazelle); for a generated source, add the dependency with \"# keep\"")
		}
		return true
	}), err
}

// find returns the interface that a use names. A package comes from the records or from a root, never from both.
func (g *gatherer) find(from *input, u scan.Use) *input {
	n := u.Within(from.name.Pkg)
	if u.Pkg != "" && u.Pkg == g.check.Package {
		g.faults.Errorf(u.Pos, "%s names the package of %s, which is being verified", u, g.job.Show(g.check.Source.Path)).
			Hintf("a package must not use itself by name, directly or through other packages")
		return nil
	}
	if in, known := g.byName[n]; known {
		return in
	}
	file := n.Module + project.InterfaceExt
	in := &input{name: n, staged: libDir + "/" + n.Pkg + "/" + file}
	if n.Pkg == g.check.Package {
		in.staged = workDir + "/" + file
	}
	switch r := g.declared[n]; {
	case r != nil:
		in.location, in.file = r.File.Location(), r.File.Path
	case g.packages[n.Pkg]:
		d := g.faults.Errorf(u.Pos, "%s is not among the dependencies of %s", n, g.job.Show(g.check.Source.Path)).Hintf("correct the name, or add the module")
		if g.check.Label != "" {
			d.Hintf("run Gazelle (bazel run //:gazelle); if an installed package uses it, add it to %s with \"# keep\"", g.check.Label)
		}
		in = nil
	default:
		in.location, in.installed = locate(g.toolchain, n), true
		if in.file = in.location; in.location == "" {
			g.faults.Errorf(u.Pos, "%s is not installed", n).
				Hintf("put the directory that holds %s/ in %s, or the package in the libraries of an albatross_toolchain", n.Pkg, project.LibraryVariable)
			in = nil
		} else if resolved, err := filepath.EvalSymlinks(in.location); err == nil && !g.toolchain.Trusted {
			in.file = resolved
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
		stamp, err := os.Stat(project.StampOf(filepath.Dir(in.location), filepath.Base(in.location)))
		if (err != nil || stamp.ModTime().Before(changed[in])) && !stale[in.name.Pkg] {
			stale[in.name.Pkg] = true
			g.faults.Errorf(diag.Pos{File: g.job.Show(in.file)}, "the installed package %s is not verified as it is now", in.name.Pkg).
				Hintf("install it again, or run \"alba init\" and \"alba compile\" in its directory, or move it into the workspace")
		}
	}
}

// locate returns the path of an installed interface, or "". Only the first directory of its package counts.
func locate(t *record.Toolchain, n scan.Name) string {
	if i := slices.IndexFunc(t.Libraries, func(file string) bool { return path.Base(path.Dir(file)) == n.Pkg }); i >= 0 {
		if file := path.Dir(t.Libraries[i]) + "/" + n.Module + project.InterfaceExt; slices.Contains(t.Libraries, file) {
			return file
		}
		return ""
	}
	dir := lang.Roots(t.Roots).Dir(host.New(), n.Pkg)
	file := filepath.Join(dir, n.Module+project.InterfaceExt)
	if _, err := os.Stat(file); dir == "" || err != nil {
		return ""
	}
	return file
}
