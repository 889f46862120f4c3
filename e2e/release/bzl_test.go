package release

import (
	"path"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/nyala/nyala/internal/testkit"
)

// An expr is a piece of Starlark, with the file and the repository whose names it uses.
type expr struct {
	build.Expr
	file *build.File
	repo *testkit.Workspace
}

func parseStarlark(repo *testkit.Workspace, file string) expr {
	f, err := build.Parse(file, []byte(repo.Read(file)))
	if err != nil {
		repo.T.Fatalf("%v", err)
	}
	return expr{f, f, repo}
}

func (e expr) with(other build.Expr) expr { return expr{other, e.file, e.repo} }

func (e expr) String() string { return build.FormatString(e.Expr) }

// definition follows a name through assignments and loads, as far as the repository's own files go.
func (e expr) definition() expr {
	name, ok := e.Expr.(*build.Ident)
	if !ok {
		return e
	}
	for _, stmt := range e.file.Stmt {
		switch stmt := stmt.(type) {
		case *build.DefStmt:
			if stmt.Name == name.Name {
				return e.with(stmt)
			}
		case *build.AssignExpr:
			if build.FormatString(stmt.LHS) == name.Name {
				return e.with(stmt.RHS).definition()
			}
		case *build.LoadStmt:
			for i, local := range stmt.To {
				if local.Name == name.Name && !strings.HasPrefix(stmt.Module.Value, "@") {
					return e.load(stmt.Module.Value).with(stmt.From[i]).definition()
				}
			}
		}
	}
	return e
}

func (e expr) load(label string) expr {
	pkg, file, _ := strings.Cut(label, ":")
	if pkg == "" {
		pkg = path.Dir(e.file.Path)
	}
	return parseStarlark(e.repo, path.Join(strings.TrimPrefix(pkg, "//"), file))
}

// call returns the function that is called and the keyword arguments, or "" for what is not a call.
func (e expr) call() (function string, keywords map[string]expr) {
	call, ok := e.Expr.(*build.CallExpr)
	if !ok {
		return "", nil
	}
	keywords = map[string]expr{}
	for _, arg := range call.List {
		if arg, ok := arg.(*build.AssignExpr); ok {
			keywords[build.FormatString(arg.LHS)] = e.with(arg.RHS).definition()
		}
	}
	return build.FormatString(call.X), keywords
}

// entries returns those of a dict, which may be made of others, or of a list of names.
// It fails on any other form, which would otherwise hide what it holds from the comparison.
func (e expr) entries() map[string]expr {
	all := map[string]expr{}
	e.addEntries(all)
	return all
}

func (e expr) addEntries(to map[string]expr) {
	e = e.definition()
	var parts []build.Expr
	switch x := e.Expr.(type) {
	case nil:
	case *build.StringExpr:
		to[x.Value] = e
	case *build.KeyValueExpr:
		for key := range e.with(x.Key).entries() {
			to[key] = e.with(x.Value).definition()
		}
	case *build.AssignExpr:
		to[build.FormatString(x.LHS)] = e.with(x.RHS).definition()
	case *build.UnaryExpr:
		parts = append(parts, x.X)
	case *build.ListExpr:
		parts = x.List
	case *build.DictExpr:
		for _, entry := range x.List {
			parts = append(parts, entry)
		}
	default:
		if function, _ := e.call(); function != "dict" {
			e.repo.T.Fatalf("%s: this test cannot tell the entries of %s", e.file.Path, e)
		}
		parts = x.(*build.CallExpr).List
	}
	for _, part := range parts {
		e.with(part).addEntries(to)
	}
}

// calls returns those that a function makes, itself or through other functions of the repository.
func (e expr) calls() (all []expr) {
	seen := map[string]bool{}
	var visit func(expr)
	visit = func(f expr) {
		def, ok := f.Expr.(*build.DefStmt)
		if !ok || seen[f.file.Path+":"+def.Name] {
			return
		}
		seen[f.file.Path+":"+def.Name] = true
		build.Walk(def, func(x build.Expr, _ []build.Expr) {
			if call, ok := x.(*build.CallExpr); ok {
				all = append(all, f.with(call))
				visit(f.with(call.X).definition())
			}
		})
	}
	visit(e)
	return all
}
