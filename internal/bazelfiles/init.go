package bazelfiles

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/bazelbuild/buildtools/build"

	"github.com/nyala/nyala/internal/diag"
)

// ErrNoCheckout says that Nyala must be added to a file, and that no checkout was given to add.
var ErrNoCheckout = errors.New("the path of a Nyala checkout is needed")

// A Setup is what Init did.
type Setup struct {
	Written []string
	// OwnGazelle is true if the workspace has a //:gazelle that is not Nyala's.
	OwnGazelle bool
	Repo       string // the name that the workspace knows Nyala by
}

type setup struct {
	Setup
	checkout string
}

// Init adds Nyala, //:gazelle and its test to the workspace at root. It writes nothing unless all files can be read.
func Init(root, checkout string) (Setup, error) {
	s := &setup{Setup{Repo: "nyala"}, checkout}
	edits := []struct {
		names []string // the first that exists is edited, or else the last is made
		parse func(string, []byte) (*build.File, error)
		add   func(*build.File) (bool, error)
	}{
		{[]string{"MODULE.bazel"}, build.ParseModule, s.addToModule},
		{[]string{"WORKSPACE.bazel", "WORKSPACE"}, build.ParseWorkspace, s.addToWorkspace},
		{[]string{"BUILD.bazel", "BUILD", "BUILD.bazel"}, build.ParseBuild, s.addToBuild},
	}
	var contents [][]byte
	for _, e := range edits {
		name, data, err := readFirst(root, e.names)
		if err != nil {
			return Setup{}, err
		}
		f, err := e.parse(name, data)
		if syntax := (build.ParseError{}); errors.As(err, &syntax) {
			return Setup{}, diag.Errorf(diag.Pos{File: name, Line: syntax.Pos.Line, Col: syntax.Pos.LineRune}, "%s", syntax.Message)
		} else if err != nil {
			return Setup{}, err
		}
		changed, err := e.add(f)
		if err != nil {
			return Setup{}, err
		}
		if changed {
			s.Written, contents = append(s.Written, name), append(contents, build.Format(f))
		}
	}
	for i, name := range s.Written {
		if err := replaceUserFile(filepath.Join(root, name), contents[i]); err != nil {
			return Setup{}, err
		}
	}
	return s.Setup, nil
}

func readFirst(root string, names []string) (string, []byte, error) {
	for _, name := range names {
		path := filepath.Join(root, name)
		if info, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) && (err != nil || !info.IsDir()) {
			data, err := os.ReadFile(path)
			return name, withLF(bytes.TrimPrefix(data, []byte(diag.BOM))), err
		}
	}
	return names[len(names)-1], nil, nil
}

// add appends statements. Each argument is quoted.
func add(f *build.File, format string, texts ...string) error {
	quoted := make([]any, len(texts))
	for i, text := range texts {
		quoted[i] = build.FormatString(&build.StringExpr{Value: text})
	}
	parsed, err := build.ParseBuild("", fmt.Appendf(nil, format, quoted...))
	if err == nil {
		f.Stmt = append(f.Stmt, parsed.Stmt...)
	}
	return err
}

func findRule(f *build.File, attr, value string) *build.Rule {
	rules := f.Rules("")
	if i := slices.IndexFunc(rules, func(r *build.Rule) bool { return r.AttrString(attr) == value && r.Kind() != "module" }); i >= 0 {
		return rules[i]
	}
	return nil
}

// point makes a rule that gives a path give the checkout, if one was named.
func (s *setup) point(r *build.Rule) bool {
	if s.checkout == "" || r.Attr("path") == nil || r.AttrString("path") == s.checkout {
		return false
	}
	r.SetAttr("path", &build.StringExpr{Value: s.checkout})
	return true
}

func (s *setup) addToModule(f *build.File) (bool, error) {
	if own := f.Rules("module"); len(own) > 0 && own[0].Name() == "nyala" {
		return false, diag.Errorf(diag.Pos{File: f.Path}, "this is Nyala's own module").Hintf("run nyala init in your project")
	}
	dep, override := findRule(f, "name", "nyala"), findRule(f, "module_name", "nyala")
	if dep != nil && dep.AttrString("repo_name") != "" {
		s.Repo = dep.AttrString("repo_name")
	}
	var err error
	if dep == nil {
		err = add(f, "bazel_dep(name = \"nyala\")\n")
	}
	switch {
	case override != nil:
		changed := s.point(override) || dep == nil
		if s.checkout == "" && override.Kind() == "local_path_override" {
			s.checkout = override.AttrString("path")
		}
		return changed, err
	case s.checkout != "":
		return true, errors.Join(err, add(f, "local_path_override(\nmodule_name = \"nyala\",\npath = %s,\n)\n", s.checkout))
	case dep == nil:
		return false, ErrNoCheckout
	}
	return false, nil
}

// addToWorkspace serves Bazel without bzlmod. With no checkout, the module has Nyala from elsewhere.
func (s *setup) addToWorkspace(f *build.File) (bool, error) {
	if r := findRule(f, "name", s.Repo); r != nil {
		return s.point(r), nil
	}
	if s.checkout == "" {
		return false, nil
	}
	return true, add(f, "local_repository(\nname = %s,\npath = %s,\n)\n\nload(%s, \"nyala_repositories\")\n\nnyala_repositories()\n",
		s.Repo, s.checkout, "@"+s.Repo+"//rules:repositories.bzl")
}

// staleTest is the name of the test that fails when BUILD files are out of date.
const staleTest = "build_files_test"

// addToBuild leaves the loads to formatting, which moves them to the top and joins them.
func (s *setup) addToBuild(f *build.File) (changed bool, err error) {
	rules := "@" + s.Repo + "//rules:gazelle.bzl"
	gazelle := findRule(f, "name", "gazelle")
	if changed = gazelle == nil; changed {
		err = add(f, "load(%s, \"nyala_gazelle\")\n\nnyala_gazelle(name = \"gazelle\")\n", rules)
	} else {
		s.OwnGazelle = gazelle.Kind() != "nyala_gazelle"
	}
	if err != nil || len(f.Rules("nyala_gazelle_test")) > 0 || findRule(f, "name", staleTest) != nil {
		return changed, err
	}
	err = add(f, "load(%s, \"nyala_gazelle_test\")\n\nnyala_gazelle_test(name = %s)\n", rules, staleTest)
	for _, attr := range []string{"args", "repositories"} {
		if err == nil && gazelle != nil && !s.OwnGazelle && gazelle.Attr(attr) != nil {
			findRule(f, "name", staleTest).SetAttr(attr, gazelle.Attr(attr))
		}
	}
	return true, err
}
