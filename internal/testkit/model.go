package testkit

import (
	"fmt"
	"maps"
	"slices"

	"pgregory.net/rapid"
)

// A Project is a small workspace in no particular language. A Dialect writes it out.
type Project struct {
	Packages []Package
	Modules  []Module // a module imports only earlier ones, so there is no cycle
	// Library and Plugin are the versions of what is installed outside the workspace: 0 or 1.
	// A module that uses one of them claims that it is 0.
	Library, Plugin int
}

// A Package is a directory with a package file. Only later packages import from it.
type Package struct {
	Dir  string // "pa" or "pb"
	Root string // its logical prefix: a lower-case identifier
	Flag bool   // some flag of the compiler is on, which should change the objects or the verdict
	// Garbled says that its package file cannot be read.
	Garbled bool
}

// A Module states a value, and claims the values of some of the modules that it imports, directly or not.
// It must fail to compile if a claim is wrong, if an import does not exist, or if it is Broken.
type Module struct {
	Name    string // a lower-case identifier, unique in the project
	Package int
	Imports []string
	Value   int            // part of its interface
	Body    int            // changes its text, but not what it means to its users
	Claims  map[string]int // by module name
	Broken  bool
}

// Find returns the module with a name, or nil if it has been deleted.
func (p *Project) Find(name string) *Module {
	if i := slices.IndexFunc(p.Modules, func(m Module) bool { return m.Name == name }); i >= 0 {
		return &p.Modules[i]
	}
	return nil
}

func (p *Project) clone() *Project {
	c := &Project{slices.Clone(p.Packages), slices.Clone(p.Modules), p.Library, p.Plugin}
	for i := range c.Modules {
		m := &c.Modules[i]
		m.Imports, m.Claims = slices.Clone(m.Imports), maps.Clone(m.Claims)
	}
	return c
}

// An editor makes random edits.
type editor struct {
	*Project
	t     *rapid.T
	names int
	// hidden names a module whose value is to change next.
	hidden string
}

func (e *editor) pick(n int, what string) int { return rapid.IntRange(0, n-1).Draw(e.t, what) }

func (e *editor) newName() string {
	e.names++
	return fmt.Sprint("m", e.names)
}

func (e *editor) add(pkg int) {
	if n := len(e.Modules); n > 0 {
		pkg = max(pkg, e.Modules[n-1].Package)
	}
	e.Modules = append(e.Modules, Module{Name: e.newName(), Package: pkg})
	e.rewire(len(e.Modules) - 1)
}

// rewire gives a module new imports, and true claims on all that they reach.
func (e *editor) rewire(i int) {
	m := &e.Modules[i]
	m.Imports, m.Claims = nil, map[string]int{}
	for n := min(i, 1+e.pick(2, "imports")); n > 0; n-- {
		if dep := e.Modules[i-1-e.pick(i, "import")].Name; !slices.Contains(m.Imports, dep) {
			m.Imports = append(m.Imports, dep)
		}
	}
	// Half the modules claim nothing, so that a change can pass through one without changing it.
	if e.pick(2, "claims") == 0 {
		e.claim(m)
	}
}

func (e *editor) claim(m *Module) {
	m.Claims = map[string]int{}
	for queue := slices.Clone(m.Imports); len(queue) > 0; queue = queue[1:] {
		if dep := e.Find(queue[0]); dep != nil {
			m.Claims[dep.Name], queue = dep.Value, append(queue, dep.Imports...)
		}
	}
}

func (e *editor) rename(m *Module) {
	old := m.Name
	m.Name = e.newName()
	for i := range e.Modules {
		user := &e.Modules[i]
		if at := slices.Index(user.Imports, old); at >= 0 {
			user.Imports[at] = m.Name
		}
		if value, claimed := user.Claims[old]; claimed {
			delete(user.Claims, old)
			user.Claims[m.Name] = value
		}
	}
}

// move takes the module at the border of the two packages across it.
func (e *editor) move() {
	border := slices.IndexFunc(e.Modules, func(m Module) bool { return m.Package == 1 })
	if border >= 0 && (border == 0 || e.pick(2, "direction") == 0) {
		e.Modules[border].Package = 0
	} else if border > 0 {
		e.Modules[border-1].Package = 1
	}
}

// reinstall replaces the installed library or the plugin.
func (e *editor) reinstall() {
	version := []*int{&e.Library, &e.Plugin}[e.pick(2, "replaced")]
	*version = 1 - *version
}

func (e *editor) mend() {
	e.Library, e.Plugin = 0, 0
	for i := range e.Packages {
		e.Packages[i].Garbled = false
	}
	for i := range e.Modules {
		m := &e.Modules[i]
		m.Broken, m.Imports = false, slices.DeleteFunc(m.Imports, func(name string) bool { return e.Find(name) == nil })
		if len(m.Claims) > 0 {
			e.claim(m)
		}
	}
}

// hide makes a module claim a value that it sees only through one that says nothing of it. Its other import,
// which comes before or after that one, has nothing to do with the value. Random imports seldom have that shape,
// and it is where cutting a rebuild off goes wrong.
func (e *editor) hide() {
	for len(e.Modules) < 4 {
		e.add(1)
	}
	four := e.Modules[e.pick(len(e.Modules)-3, "chain"):]
	base, middle, other, user := &four[0], &four[1], &four[2], &four[3]
	if rapid.Bool().Draw(e.t, "other first") {
		other, base, middle = &four[0], &four[1], &four[2]
	}
	base.Imports, other.Imports = nil, nil
	middle.Imports, middle.Claims = []string{base.Name}, nil
	user.Imports = []string{middle.Name, other.Name}
	slices.Sort(user.Imports)
	e.claim(user)
	e.mend()
	e.hidden = base.Name
}

// nextKind chooses the edit of a step. The first hides a value, and the one after any such changes it.
// Then comes a fault, and soon its cure, so that even a short series has them.
func (e *editor) nextKind(step int) string {
	switch {
	case e.hidden != "":
		return "value"
	case step == 1:
		return "hide"
	case step == 3:
		return []string{"bad import", "garble"}[e.pick(2, "fault")]
	case step == 5:
		return "mend"
	}
	// Adding the step spreads the kinds, where the generator favours small numbers.
	return editKinds[(e.pick(len(editKinds), "edit")+4*step)%len(editKinds)]
}

var editKinds = []string{
	"value", "body", "mend", "older copy", "future date", "break", "add", "delete", "rename", "move", "flag", "root", "rewire", "mend", "hide",
	"bad import", "mend", "garble", "mend",
}

// edit applies one of editKinds. "older copy" is the caller's to do.
func (e *editor) edit(kind string) {
	i := e.pick(len(e.Modules), "module")
	m := &e.Modules[i]
	if e.hidden != "" {
		m, e.hidden = e.Find(e.hidden), ""
	}
	switch kind {
	case "hide":
		e.hide()
	case "value", "future date":
		m.Value = (m.Value + 1) % 3
	case "body":
		m.Body = (m.Body + 1) % 3
	case "break":
		m.Broken = !m.Broken
	case "bad import":
		m.Imports = append(m.Imports, e.newName())
	case "garble":
		e.Packages[m.Package].Garbled = true
	case "mend":
		e.mend()
	case "add":
		e.add(1)
	case "delete":
		if len(e.Modules) > 2 {
			e.Modules = slices.Delete(e.Modules, i, i+1)
		}
	case "rename":
		e.rename(m)
	case "move":
		e.move()
	case "flag":
		e.Packages[m.Package].Flag = !e.Packages[m.Package].Flag
	case "root":
		e.Packages[m.Package].Root = "r" + e.newName()
	case "rewire":
		e.rewire(i)
	}
}
