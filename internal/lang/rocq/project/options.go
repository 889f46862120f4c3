package project

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// A Binding is one -Q or -R.
type Binding struct {
	Dir      string // relative to the workspace root, or absolute if it lies outside
	Logical  string
	Implicit bool // -R: a suffix of a name is enough
	Pos      diag.Pos
	// Below marks the binding of the workspace root that follows from the one before it, of a directory above the root.
	Below bool
}

// Options are a compiler's arguments, taken apart.
type Options struct {
	Dir      string // the working directory
	Bindings []Binding
	Includes []string // -I, spelt like a binding's directory
	Flags    []string // all other arguments
	Preloads []scan.Request
	Excluded []string // -exclude-dir
	Noinit   bool
	Boot     bool
	Compat   bool
	Native   bool // -native-compiler yes
}

// operandCount holds the flags whose operands could be mistaken for flags that matter to us.
var operandCount = map[string]int{
	"-Q": 2, "-R": 2, "-I": 1, "-include": 1, "-exclude-dir": 1, "-coqlib": 1, "-compat": 1, "-native-compiler": 1,
	"-l": 1, "-load-vernac-source": 1, "-lv": 1, "-load-vernac-source-verbose": 1,
	"-require": 1, "-load-vernac-object": 1, "-ri": 1, "-require-import": 1, "-re": 1, "-require-export": 1,
	"-rfrom": 2, "-require-from": 2, "-rifrom": 2, "-require-import-from": 2, "-refrom": 2, "-require-export-from": 2,
	"-compat-from": 2, "-w": 1, "-W": 1, "-d": 1, "-set": 1, "-unset": 1, "-o": 1,
	"-output-directory": 1, "-output-dir": 1, "-top": 1, "-topfile": 1, "-color": 1, "-diffs": 1, "-mangle-names": 1,
	"-bytecode-compiler": 1, "-dump-glob": 1, "-time-file": 1, "-profile": 1, "-profile-ltac-cutoff": 1,
}

// parseOptions reads the arguments of a compiler started in dir. locate turns a directory
// as written into the form of binding.dir.
func parseOptions(dir string, args []Word, locate func(string) string, diags *diag.List) *Options {
	o := &Options{Dir: dir}
	for len(args) > 0 {
		flag := args[0]
		n := operandCount[flag.Text]
		if len(args) <= n {
			diags.Errorf(flag.Pos, "the compiler's flag %s lacks its operand", flag.Text).
				Hintf("in a project file each word needs its own -arg, or write -arg \"%s VALUE\"", flag.Text)
			break
		}
		if ops := args[1 : 1+n]; o.apply(flag, ops, locate, diags) {
			o.Flags = append(o.Flags, flag.Text)
			for _, op := range ops {
				o.Flags = append(o.Flags, op.Text)
			}
		}
		args = args[1+n:]
	}
	return o
}

// apply notes what one flag means for finding files, and reports whether it is passed on as it is.
func (o *Options) apply(flag Word, ops []Word, locate func(string) string, diags *diag.List) bool {
	switch flag.Text {
	case "-Q", "-R":
		if name := ops[1].Text; name != "" && !qualid.Valid(name) {
			diags.Errorf(ops[1].Pos, "%q is not a logical name", name).Hintf("%s takes a directory, then identifiers joined by dots", flag.Text)
		} else {
			o.Bindings = append(o.Bindings, Binding{Dir: locate(ops[0].Text), Logical: name, Implicit: flag.Text == "-R", Pos: ops[0].Pos})
		}
		return false
	case "-q":
		return false // every step has it
	case "-I", "-include":
		o.Includes = append(o.Includes, locate(ops[0].Text))
		return false
	case "-native-compiler":
		// Precompiled native code is not kept between steps, so "yes" is served on demand, which is the default.
		if !slices.Contains([]string{"yes", "no", "ondemand"}, ops[0].Text) {
			diags.Errorf(ops[0].Pos, "-native-compiler takes yes, no or ondemand")
		}
		o.Native = ops[0].Text == "yes"
		return ops[0].Text == "no"
	case "-coqlib":
		diags.Errorf(flag.Pos, "-coqlib is not supported in a project").Hintf("set COQLIB or ROCQLIB in the environment")
	case "-o", "-vos", "-vok", "-vio":
		diags.Errorf(flag.Pos, "%s would change what the compiler writes", flag.Text).Hintf("remove it; for a quick build use nyala build --vos")
	case "-exclude-dir":
		o.Excluded = append(o.Excluded, ops[0].Text)
	case "-noinit", "-nois":
		o.Noinit = true
	case "-boot":
		o.Boot = true
	case "-compat", "-unicode":
		o.Compat = true
	case "-l", "-load-vernac-source", "-lv", "-load-vernac-source-verbose":
		o.Preloads = append(o.Preloads, scan.Request{Kind: scan.Load, Name: ops[0].Text, Pos: ops[0].Pos})
	case "-require", "-load-vernac-object", "-ri", "-require-import", "-re", "-require-export":
		o.Preloads = append(o.Preloads, scan.Request{Name: ops[0].Text, Core: scan.InCorelib("", ops[0].Text), Pos: ops[0].Pos})
	case "-rfrom", "-require-from", "-rifrom", "-require-import-from", "-refrom", "-require-export-from", "-compat-from":
		o.Preloads = append(o.Preloads, scan.Request{
			From: ops[0].Text, Name: ops[1].Text, Pos: ops[1].Pos,
			Core: scan.InCorelib(ops[0].Text, ops[1].Text), Optional: flag.Text == "-compat-from",
		})
	}
	return true
}

// OptionsIn reads the arguments of a compiler that is started in a directory of the workspace.
func OptionsIn(ws *workspace.Workspace, dir string, args []Word, diags *diag.List) *Options {
	o := parseOptions(dir, args, func(written string) string { return ws.LocateDir(dir, written) }, diags)
	for i, b := range slices.Backward(o.Bindings) {
		if rel, above := workspace.Below(b.Dir, ws.Root); above && !workspace.Inside(b.Dir) && !slices.ContainsFunc(strings.Split(rel, "/"), o.skips) {
			b.Dir, b.Logical, b.Below = ".", qualid.Join(b.Logical, strings.ReplaceAll(rel, "/", ".")), true
			o.Bindings = slices.Insert(o.Bindings, i+1, b)
		}
	}
	return o
}

// OptionsOf reads arguments that have been through args before.
func OptionsOf(dir string, args []string, diags *diag.List) *Options {
	words := make([]Word, len(args))
	for i, arg := range args {
		words[i].Text = arg
	}
	return parseOptions(dir, words, func(written string) string {
		if filepath.IsAbs(written) {
			return written
		}
		return path.Join(dir, written)
	}, diags)
}

// Spell gives a directory as the compiler, started in o.dir, is told it.
func (o *Options) Spell(dir string) string {
	if !workspace.Inside(dir) {
		return dir
	}
	rel := workspace.Rel(o.Dir, dir)
	if strings.HasPrefix(rel, "-") {
		return "./" + rel
	}
	return rel
}

// bindingArgs returns the -Q and -R arguments.
func (o *Options) bindingArgs() []string {
	var args []string
	for _, b := range o.Bindings {
		flag := "-Q"
		if b.Implicit {
			flag = "-R"
		}
		args = append(args, flag, o.Spell(b.Dir), b.Logical)
	}
	return args
}

// Args returns all the arguments in one fixed spelling.
func (o *Options) Args() []string {
	var args []string
	for _, dir := range o.Includes {
		args = append(args, "-I", o.Spell(dir))
	}
	return slices.Concat(args, o.bindingArgs(), o.Flags)
}

// A Place is what the load path knows of a directory.
type Place struct {
	Logical  string
	Binding  int // later ones win; -1 for the working directory
	Implicit bool
}

// Place finds a directory in the load path. It has one logical name, from the last binding that reaches it.
func (o *Options) Place(dir string) (Place, bool) {
	for i, b := range slices.Backward(o.Bindings) {
		rel, below := workspace.Below(b.Dir, dir)
		if !below {
			continue
		}
		if rel == "." {
			return Place{b.Logical, i, b.Implicit}, true
		}
		if !slices.ContainsFunc(strings.Split(rel, "/"), o.skips) {
			return Place{qualid.Join(b.Logical, strings.ReplaceAll(rel, "/", ".")), i, b.Implicit}, true
		}
	}
	return Place{Binding: -1}, dir == o.Dir
}

// skips reports whether a binding passes over a subdirectory of this name.
func (o *Options) skips(name string) bool {
	return !qualid.IsIdent(name) || name == "CVS" || name == "_darcs" || slices.Contains(o.Excluded, name)
}

// ModuleName returns the logical name that a source gets when it is compiled.
func (o *Options) ModuleName(file string) string {
	p, _ := o.Place(path.Dir(file))
	return qualid.Join(p.Logical, workspace.Stem(path.Base(file)))
}

// Reaches reports whether the load path has a source under a given logical name.
func (o *Options) Reaches(file, name string) bool {
	p, bound := o.Place(path.Dir(file))
	return bound && qualid.Join(p.Logical, workspace.Stem(path.Base(file))) == name
}
