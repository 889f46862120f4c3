package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A compiler is one run of mmc. Its interface files have the lines "import NAME" and "func NAME".
type compiler struct {
	args
	search, optSearch []string
	inlined           map[string]string // by the symbols of functions
}

func mmc(a args) {
	has := a.has
	switch {
	case has("--output-grade-string"):
		fmt.Println(a.grade())
		return
	case has("--output-c-compiler-type"):
		fmt.Println("gcc")
		return
	case len(a) == 0:
		fail("usage: mmc [FLAGS] MODULE")
	}
	c := &compiler{args: a, search: append([]string{"."}, a.values("-I", "--search-lib-files-dir")...), inlined: map[string]string{}}
	c.optSearch = a.values("--search-lib-files-dir")
	for _, dir := range append(a.values("--mld"), stdlib()) {
		c.search, c.optSearch = append(c.search, filepath.Join(dir, "ints")), append(c.optSearch, filepath.Join(dir, "ints", a.grade()))
	}
	c.optSearch = slices.Concat(c.optSearch, a.values("--intermod-directory"), c.search)
	for _, m := range source(a[len(a)-1]) {
		switch {
		case has("--make-short-interface"):
			write(m.name+".int3", lines("import", m.imports(false)))
		case has("--make-private-interface"):
			if m.isParent {
				c.grab(m, ".int3", ".int3")
				write(m.name+".int0", lines("import", m.imports(true))+lines("func", m.funcs(true)))
			}
		case has("--make-interface"):
			c.grab(m, ".int3", ".int3")
			// An abstract type keeps the imports of the implementation, where it is defined.
			imports := lines("import", m.imports(len(m.list(`:- type (\w+)`, false)) > 0))
			write(m.name+".int", imports+lines("func", m.funcs(false)))
			write(m.name+".int2", imports)
		case has("--make-optimization-interface"):
			c.grab(m, ".int", ".int2")
			text := lines("import", m.imports(true))
			m.each(`(\w+) = (`+stringPattern+`)`, func(_ term, groups []string) { text += "func " + symbol(m.name, groups[0]) + " " + groups[1] + "\n" })
			write(m.name+".opt", text)
		case has("--errorcheck-only"):
			c.definitions(m, c.grab(m, ".int", ".int2"))
		case has("--compile-to-c"):
			c.compile(m)
		default:
			fail("the double of mmc does not take %q", a)
		}
	}
}

// source finds a module as mmc does: by Mercury.modules, or else by its name.
func source(name string) []*module {
	if strings.HasSuffix(name, ".m") {
		return parse(name)
	}
	file := name + ".m"
	table, _ := os.ReadFile("Mercury.modules") // it is optional
	for line := range strings.SplitSeq(string(table), "\n") {
		if path, ok := strings.CutPrefix(line, name+"\t"); ok {
			file = path
		}
	}
	modules := parse(file)
	if len(modules) == 0 || modules[0].name != name {
		fail("%s:001: Error: the file does not hold the module `%s'.", file, name)
	}
	return modules
}

func lines(key string, names []string) string {
	var text strings.Builder
	for _, name := range names {
		text.WriteString(key + " " + name + "\n")
	}
	return text.String()
}

// open reads an interface file on behalf of m.
func (c *compiler) open(m *module, name string) (imports, funcs []string) {
	search := c.search
	if filepath.Ext(name) == ".opt" {
		search = c.optSearch
	}
	for _, dir := range search {
		data, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			continue
		}
		for line := range strings.SplitSeq(string(data), "\n") {
			if key, value, _ := strings.Cut(line, " "); key == "import" {
				imports = append(imports, value)
			} else if key == "func" {
				funcs = append(funcs, value)
			}
		}
		return imports, funcs
	}
	fail("%s:001: Error: cannot find `%s'.", m.file, name)
	return nil, nil
}

// grab reads the private interfaces of m's ancestors, one kind of interface for what it and they import,
// and another for all that these lead to. It returns the functions of each module that m can see.
func (c *compiler) grab(m *module, direct, indirect string) map[string][]string {
	visible := map[string][]string{m.name: m.funcs(true)}
	imports := append(m.imports(true), "builtin")
	for _, name := range m.ancestors() {
		inherited, funcs := c.open(m, name+".int0")
		imports, visible[name] = append(imports, inherited...), funcs
	}
	var queue []string
	for _, name := range imports {
		if _, seen := visible[name]; !seen {
			further, funcs := c.open(m, name+direct)
			queue, visible[name] = append(queue, further...), funcs
		}
	}
	for seen := map[string]bool{}; len(queue) > 0; queue = queue[1:] {
		if _, near := visible[queue[0]]; !near && !seen[queue[0]] {
			further, _ := c.open(m, queue[0]+indirect)
			seen[queue[0]], queue = true, append(queue, further...)
		}
	}
	return visible
}

// grabInlined reads the .opt files of the visible modules and of all that those import,
// with the interface of each and the private ones of its ancestors.
func (c *compiler) grabInlined(m *module, visible map[string][]string) {
	seen := map[string]bool{m.name: true}
	for queue := slices.Sorted(maps.Keys(visible)); len(queue) > 0; queue = queue[1:] {
		name := queue[0]
		if seen[name] {
			continue
		}
		imports, funcs := c.open(m, name+".opt")
		seen[name], queue = true, append(queue, imports...)
		for _, line := range funcs {
			function, value, _ := strings.Cut(line, " ")
			c.inlined[function] = "/* inlined */ " + value
		}
		c.open(m, name+".int")
		for _, ancestor := range (&module{name: name}).ancestors() {
			c.open(m, ancestor+".int0")
		}
	}
}
