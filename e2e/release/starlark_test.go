package release

import (
	"fmt"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/bazelbuild/buildtools/build"

	"github.com/nyala/nyala/internal/testkit"
)

// A ruleSet is the Starlark that a repository offers.
type ruleSet struct {
	surface
	mandatory map[string][]string // the attributes that a call of each rule or macro must give
}

func starlarkNamesAreKept(t *testing.T, r *release) {
	released, today := readRules(t, r.dir), readRules(t, testkit.Checkout())
	released.keptIn(t, today.surface, "name", "attribute", "default", "position", "field", "output group", "target")
	for rule, before := range released.mandatory {
		for _, attribute := range today.mandatory[rule] {
			if !slices.Contains(before, attribute) {
				t.Errorf("attribute %s of %s has become mandatory", attribute, rule)
			}
		}
	}
}

func readRules(t *testing.T, dir string) ruleSet {
	s, repo := ruleSet{surface{}, map[string][]string{}}, &testkit.Workspace{T: t, Dir: dir}
	for _, file := range glob(t, dir, "rules/**/*.bzl") {
		if isPublic(file) {
			s.addNames(parseStarlark(repo, file))
		}
	}
	for _, file := range glob(t, dir, "{cmd,gazelle,gen,rules}/**/BUILD.bazel") {
		if isPublic(file) {
			s.addTargets(parseStarlark(repo, file).file)
		}
	}
	return s
}

// addTargets adds those of a BUILD file that other repositories can name, such as the types of toolchains.
func (s ruleSet) addTargets(f *build.File) {
	var usual []string
	for _, pkg := range f.Rules("package") {
		usual = pkg.AttrStrings("default_visibility")
	}
	for _, target := range f.Rules("") {
		visibility := usual
		if target.Attr("visibility") != nil {
			visibility = target.AttrStrings("visibility")
		}
		if name := target.ExplicitName(); name != "" && slices.Contains(visibility, "//visibility:public") {
			s.surface["target //"+path.Dir(f.Path)+":"+name] = ""
		}
	}
}

func (s ruleSet) addNames(bzl expr) {
	for _, stmt := range bzl.file.Stmt {
		var name string
		switch stmt := stmt.(type) {
		case *build.AssignExpr:
			name = build.FormatString(stmt.LHS)
		case *build.DefStmt:
			name = stmt.Name
		}
		if name == "" || name[0] == '_' {
			continue
		}
		s.surface["name "+name+" in "+bzl.file.Path] = ""
		value := bzl.with(&build.Ident{Name: name}).definition()
		if macro, ok := value.Expr.(*build.DefStmt); ok {
			s.addMacro(name, macro)
		}
		switch function, keywords := value.call(); function {
		case "rule":
			s.addRule(name, keywords)
		case "provider":
			for field := range keywords["fields"].entries() {
				s.surface["field "+field+" of "+name] = ""
			}
		}
	}
}

func (s ruleSet) addRule(rule string, keywords map[string]expr) {
	s.mandatory[rule] = []string{"name"}
	for name, attribute := range keywords["attrs"].entries() {
		if name[0] == '_' {
			continue
		}
		kind, settings := attribute.call()
		s.surface["attribute "+name+" of "+rule] = kind
		s.surface["default of "+name+" of "+rule] = "empty"
		if value, ok := settings["default"]; ok {
			s.surface["default of "+name+" of "+rule] = value.String()
		}
		if value, ok := settings["mandatory"]; ok && value.String() != "False" {
			s.mandatory[rule] = append(s.mandatory[rule], name)
			delete(s.surface, "default of "+name+" of "+rule)
		}
	}
	for _, call := range keywords["implementation"].calls() {
		if function, groups := call.call(); function == "OutputGroupInfo" {
			for group := range groups {
				s.surface["output group "+group+" of "+rule] = ""
			}
		}
	}
}

func (s ruleSet) addMacro(macro string, def *build.DefStmt) {
	s.mandatory[macro] = nil
	for i, parameter := range def.Params {
		name, value, optional := strings.Cut(build.FormatString(parameter), " = ")
		s.surface["attribute "+name+" of "+macro] = ""
		if optional {
			s.surface["default of "+name+" of "+macro] = value
		} else if name[0] != '*' {
			s.mandatory[macro] = append(s.mandatory[macro], name)
			s.surface["position of "+name+" of "+macro] = fmt.Sprint(i + 1)
		}
	}
}
