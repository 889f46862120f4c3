package testkit

import (
	"os"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/plan"
)

// files is Render, with each garbled package file in an encoding that no tool reads.
func (d Dialect) files(p *Project) map[string]string {
	files := d.Render(p)
	for _, pkg := range p.Packages {
		if file := pkg.Dir + "/" + d.PackageFile; pkg.Garbled {
			files[file] = "\xff\xfe" + strings.Join(strings.Split(files[file], ""), "\x00")
		}
	}
	return files
}

// blocked returns the modules that have a fault or need one that has, as the model alone tells.
func (d Dialect) blocked(p *Project) map[string]bool {
	blocked := map[string]bool{}
	for range p.Modules {
		for _, m := range p.Modules {
			imports := m.Imports
			if d.Imports != nil {
				imports = d.Imports(p, &m)
			}
			if p.Packages[m.Package].Garbled || slices.ContainsFunc(imports, func(name string) bool { return p.Find(name) == nil || blocked[name] }) {
				blocked[m.Name] = true
			}
		}
	}
	return blocked
}

// checkBlocked asks for each module by itself. Exactly the blocked ones must be refused, and keep no output.
func (d Dialect) checkBlocked(w *Workspace, p *Project, files map[string]string) {
	blocked := d.blocked(p)
	if len(blocked) == 0 {
		return
	}
	for _, m := range p.Modules {
		stem := p.Packages[m.Package].Dir + "/" + m.Name
		r := w.Nyala("build", stem)
		if refused := strings.Contains(r.Stderr, "nyala build -k would build"); refused != blocked[m.Name] || refused && r.Code != 1 {
			w.T.Fatalf("%s: blocked is %v in the model.\n%s\n%q", m.Name, blocked[m.Name], r, files)
		}
		left := w.Files(func(file string) bool {
			return strings.HasPrefix(file, plan.OutDir+"/") && strings.HasPrefix(path.Base(file), m.Name+".") && !strings.Contains(file, "/.")
		})
		if blocked[m.Name] && len(left) > 0 {
			w.T.Fatalf("the blocked %s keeps outputs: %q", m.Name, left)
		}
	}
}

func (w *Workspace) exists(file string) bool {
	_, err := os.Stat(w.Path(file))
	return err == nil
}
