package release

import (
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

func goNamesAreKept(t *testing.T, r *release) {
	goNames(t, r.dir, unoptimized).keptIn(t, goNames(t, testkit.Checkout()), "name")
}

// goNames returns what the compiler exports from the packages of a module that others can import.
func goNames(t *testing.T, dir string, buildFlags ...string) surface {
	var public []string
	for _, pkg := range strings.Fields(goTool(t, dir, "list", "-e", "-f", `{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{end}}`, "./...")) {
		if isPublic(pkg) {
			public = append(public, pkg)
		}
	}
	exports := map[string]string{}
	list := slices.Concat([]string{"list", "-export", "-f", "{{.ImportPath}} {{.Export}}"}, buildFlags, public)
	for line := range strings.Lines(goTool(t, dir, list...)) {
		pkg, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		exports[pkg] = file
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(pkg string) (io.ReadCloser, error) { return os.Open(exports[pkg]) })

	s := surface{}
	for _, path := range public {
		pkg, err := compiled.Import(path)
		must(t, err)
		for _, name := range pkg.Scope().Names() {
			s.addObject(path, pkg.Scope().Lookup(name))
		}
	}
	return s
}

// addObject adds an exported name and, if it is a type's, its exported fields and methods.
func (s surface) addObject(owner string, object types.Object) {
	if !object.Exported() {
		return
	}
	name := owner + "." + object.Name()
	if _, isType := object.(*types.TypeName); !isType {
		s["name "+name] = shape(object.Type())
		return
	}
	// A struct may gain fields. An interface may not gain methods, since users implement it.
	if fields, ok := object.Type().Underlying().(*types.Struct); ok {
		s["name "+name] = "a struct"
		for field := range fields.Fields() {
			s.addObject(name, field)
		}
	} else {
		s["name "+name] = shape(object.Type().Underlying())
	}
	for owner, receiver := range map[string]types.Type{name: object.Type(), "(*" + name + ")": types.NewPointer(object.Type())} {
		for method := range types.NewMethodSet(receiver).Methods() {
			s.addObject(owner, method.Obj())
		}
	}
}

// shape spells a type without the names of its parameters. One that mentions an internal type has no shape:
// no other module can have written it down.
func shape(typ types.Type) string {
	if f, ok := typ.(*types.Signature); ok {
		typ = types.NewSignatureType(nil, nil, nil, unnamed(f.Params()), unnamed(f.Results()), f.Variadic())
	}
	public := true
	text := types.TypeString(typ, func(pkg *types.Package) string {
		public = public && isPublic(pkg.Path())
		return pkg.Path()
	})
	if !public {
		return ""
	}
	return text
}

func unnamed(tuple *types.Tuple) *types.Tuple {
	var all []*types.Var
	for v := range tuple.Variables() {
		all = append(all, types.NewParam(token.NoPos, nil, "", v.Type()))
	}
	return types.NewTuple(all...)
}
