package main

import (
	"fmt"
	"os"
	"path"
	"strings"

	"github.com/bazelbuild/buildtools/build"
)

// A value is a Starlark expression or function, with the file whose names it uses.
type value struct {
	build.Expr
	file *build.File
}

func parseBzl(file string) (*build.File, error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	return build.ParseBzl(file, data)
}

func (v value) with(e build.Expr) value { return value{e, v.file} }

func (v value) errorf(format string, args ...any) error {
	start, _ := v.Span()
	return fmt.Errorf("%s:%d: %s", v.file.Path, start.Line, fmt.Sprintf(format, args...))
}

// definition follows a name through assignments and loads.
func (v value) definition() (value, error) {
	ident, ok := v.Expr.(*build.Ident)
	if !ok {
		return v, nil
	}
	for _, stmt := range v.file.Stmt {
		switch stmt := stmt.(type) {
		case *build.DefStmt:
			if stmt.Name == ident.Name {
				return v.with(stmt), nil
			}
		case *build.AssignExpr:
			if build.FormatString(stmt.LHS) == ident.Name {
				return v.with(stmt.RHS).definition()
			}
		case *build.LoadStmt:
			for i, to := range stmt.To {
				if to.Name == ident.Name {
					return loaded(v.file, stmt.Module.Value, stmt.From[i])
				}
			}
		}
	}
	return v, v.errorf("%s is not defined here", ident.Name)
}

func loaded(from *build.File, label string, name *build.Ident) (value, error) {
	pkg, file, _ := strings.Cut(label, ":")
	if pkg == "" {
		pkg = path.Dir(from.Path)
	}
	f, err := parseBzl(path.Join(strings.TrimPrefix(pkg, "//"), file))
	if err != nil {
		return value{}, err
	}
	return value{name, f}.definition()
}

// argument returns a keyword argument of a call. Its Expr is nil if there is none.
func (v value) argument(key string) value {
	if call, ok := v.Expr.(*build.CallExpr); ok {
		return v.with(build.NewRule(call).Attr(key))
	}
	return v.with(nil)
}

// callee returns the name of the function that a call calls, or "".
func (v value) callee() string {
	if call, ok := v.Expr.(*build.CallExpr); ok {
		return build.FormatString(call.X)
	}
	return ""
}

// text returns a string, which may be made of others with +.
func (v value) text() (string, error) {
	v, err := v.definition()
	if err != nil {
		return "", err
	}
	switch e := v.Expr.(type) {
	case *build.StringExpr:
		return e.Value, nil
	case *build.BinaryExpr:
		if left, err := v.with(e.X).text(); err == nil && e.Op == "+" {
			right, err := v.with(e.Y).text()
			return left + right, err
		}
	}
	return "", v.errorf("the reference can only be made of plain strings")
}

// entries adds the entries of a dict, which may be made of others with dict().
func (v value) entries(to map[string]value) error {
	v, err := v.definition()
	if err != nil {
		return err
	}
	if dict, ok := v.Expr.(*build.DictExpr); ok {
		for _, entry := range dict.List {
			key, err := v.with(entry.Key).text()
			if err != nil {
				return err
			}
			to[key] = v.with(entry.Value)
		}
		return nil
	}
	if v.callee() != "dict" {
		return v.errorf("the reference can only be made of dict literals and calls of dict")
	}
	for _, arg := range v.Expr.(*build.CallExpr).List {
		switch arg := arg.(type) {
		case *build.AssignExpr:
			to[build.FormatString(arg.LHS)] = v.with(arg.RHS)
		case *build.UnaryExpr:
			err = v.with(arg.X).entries(to)
		default:
			err = v.with(arg).entries(to)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
