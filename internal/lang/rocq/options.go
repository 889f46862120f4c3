package rocq

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/workspace"
)

// A binding is one -Q or -R.
type binding struct {
	dir      string // relative to the workspace root, or absolute if it lies outside
	logical  string
	implicit bool // -R: a suffix of a name is enough
	pos      diag.Pos
}

// options are a compiler's arguments, taken apart.
type options struct {
	dir      string // the working directory
	bindings []binding
	includes []string // -I, spelt like a binding's directory
	flags    []string // all other arguments
	preloads []request
	excluded []string // -exclude-dir
	noinit   bool
	boot     bool
	compat   bool
}

// operandCount holds the flags whose operands could be mistaken for flags that matter to us.
var operandCount = map[string]int{
	"-Q": 2, "-R": 2, "-I": 1, "-include": 1, "-exclude-dir": 1, "-coqlib": 1, "-compat": 1, "-native-compiler": 1,
	"-l": 1, "-load-vernac-source": 1, "-lv": 1, "-load-vernac-source-verbose": 1,
	"-require": 1, "-load-vernac-object": 1, "-ri": 1, "-require-import": 1, "-re": 1, "-require-export": 1,
	"-rfrom": 2, "-require-from": 2, "-rifrom": 2, "-require-import-from": 2, "-refrom": 2, "-require-export-from": 2,
	"-compat-from": 2, "-w": 1, "-W": 1, "-d": 1, "-set": 1, "-unset": 1, "-o": 1,
}

// parseOptions reads the arguments of a compiler started in dir. locate turns a directory
// as written into the form of binding.dir.
func parseOptions(dir string, args []word, locate func(string) string, diags *diag.List) *options {
	o := &options{dir: dir}
	for len(args) > 0 {
		flag := args[0]
		n := operandCount[flag.text]
		if len(args) <= n {
			diags.Errorf(flag.pos, "the compiler's flag %s lacks its operand", flag.text).
				Hintf("in a project file each word needs its own -arg, or write -arg \"%s VALUE\"", flag.text)
			break
		}
		if ops := args[1 : 1+n]; o.apply(flag, ops, locate, diags) {
			o.flags = append(o.flags, flag.text)
			for _, op := range ops {
				o.flags = append(o.flags, op.text)
			}
		}
		args = args[1+n:]
	}
	return o
}

// apply notes what one flag means for finding files, and reports whether it is passed on as it is.
func (o *options) apply(flag word, ops []word, locate func(string) string, diags *diag.List) bool {
	switch flag.text {
	case "-Q", "-R":
		if name := ops[1].text; name != "" && !isLogicalName(name) {
			diags.Errorf(ops[1].pos, "%q is not a logical name", name).Hintf("%s takes a directory, then identifiers joined by dots", flag.text)
		} else {
			o.bindings = append(o.bindings, binding{locate(ops[0].text), name, flag.text == "-R", ops[0].pos})
		}
		return false
	case "-I", "-include":
		o.includes = append(o.includes, locate(ops[0].text))
		return false
	case "-native-compiler":
		// Precompiled native code is not kept between steps, so "yes" is served on demand, which is the default.
		if !slices.Contains([]string{"yes", "no", "ondemand"}, ops[0].text) {
			diags.Errorf(ops[0].pos, "-native-compiler takes yes, no or ondemand")
		}
		return ops[0].text == "no"
	case "-coqlib":
		diags.Errorf(flag.pos, "-coqlib is not supported in a project").Hintf("set COQLIB or ROCQLIB in the environment")
	case "-o", "-vos", "-vok", "-vio":
		diags.Errorf(flag.pos, "%s would change what the compiler writes", flag.text).Hintf("remove it; for a quick build use nyala build --vos")
	case "-exclude-dir":
		o.excluded = append(o.excluded, ops[0].text)
	case "-noinit", "-nois":
		o.noinit = true
	case "-boot":
		o.boot = true
	case "-compat", "-unicode":
		o.compat = true
	case "-l", "-load-vernac-source", "-lv", "-load-vernac-source-verbose":
		o.preloads = append(o.preloads, request{kind: loadFile, name: ops[0].text, pos: ops[0].pos})
	case "-require", "-load-vernac-object", "-ri", "-require-import", "-re", "-require-export":
		o.preloads = append(o.preloads, request{name: ops[0].text, core: inCorelib("", ops[0].text), pos: ops[0].pos})
	case "-rfrom", "-require-from", "-rifrom", "-require-import-from", "-refrom", "-require-export-from", "-compat-from":
		o.preloads = append(o.preloads, request{
			from: ops[0].text, name: ops[1].text, pos: ops[1].pos,
			core: inCorelib(ops[0].text, ops[1].text), optional: flag.text == "-compat-from",
		})
	}
	return true
}

// optionsOf reads arguments that have been through args before.
func optionsOf(dir string, args []string, diags *diag.List) *options {
	words := make([]word, len(args))
	for i, arg := range args {
		words[i].text = arg
	}
	return parseOptions(dir, words, func(written string) string {
		if filepath.IsAbs(written) {
			return written
		}
		return path.Join(dir, written)
	}, diags)
}

// spell gives a directory as the compiler, started in o.dir, is told it.
func (o *options) spell(dir string) string {
	if !workspace.Inside(dir) {
		return dir
	}
	rel := workspace.Rel(o.dir, dir)
	if strings.HasPrefix(rel, "-") {
		return "./" + rel
	}
	return rel
}

// bindingArgs returns the -Q and -R arguments.
func (o *options) bindingArgs() []string {
	var args []string
	for _, b := range o.bindings {
		flag := "-Q"
		if b.implicit {
			flag = "-R"
		}
		args = append(args, flag, o.spell(b.dir), b.logical)
	}
	return args
}

// args returns all the arguments in one fixed spelling.
func (o *options) args() []string {
	var args []string
	for _, dir := range o.includes {
		args = append(args, "-I", o.spell(dir))
	}
	return slices.Concat(args, o.bindingArgs(), o.flags)
}

// A place is what the load path knows of a directory.
type place struct {
	logical  string
	binding  int // later ones win; -1 for the working directory
	implicit bool
}

// place finds a directory in the load path. It has one logical name, from the last binding that reaches it.
func (o *options) place(dir string) (place, bool) {
	for i, b := range slices.Backward(o.bindings) {
		rel, below := workspace.Below(b.dir, dir)
		if !below {
			continue
		}
		if rel == "." {
			return place{b.logical, i, b.implicit}, true
		}
		if !slices.ContainsFunc(strings.Split(rel, "/"), o.skips) {
			return place{qualify(b.logical, strings.ReplaceAll(rel, "/", ".")), i, b.implicit}, true
		}
	}
	return place{binding: -1}, dir == o.dir
}

// skips reports whether a binding passes over a subdirectory of this name.
func (o *options) skips(name string) bool {
	return !isIdentifier(name) || name == "CVS" || name == "_darcs" || slices.Contains(o.excluded, name)
}

// moduleName returns the logical name that a source gets when it is compiled.
func (o *options) moduleName(file string) string {
	p, _ := o.place(path.Dir(file))
	return qualify(p.logical, workspace.Stem(path.Base(file)))
}

// reaches reports whether the load path has a source under a given logical name.
func (o *options) reaches(file, name string) bool {
	p, bound := o.place(path.Dir(file))
	return bound && qualify(p.logical, workspace.Stem(path.Base(file))) == name
}
