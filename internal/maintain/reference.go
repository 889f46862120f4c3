package main

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"
)

const referenceFile = "docs/rules.md"

const referenceStart = `# Rule reference

This page is made from the docstrings in ` + "`rules/` by `go run ./internal/maintain`" + `. Gazelle writes most of these targets;
[Bazel](bazel.md) says how to set it up. Every rule also takes ` + "`name`" + ` and Bazel's common attributes.
`

// ruleReference describes all that the files in rules/ export. A missing docstring is an error.
func ruleReference(check bool) error {
	text, err := reference("rules")
	if err != nil {
		return err
	}
	if !check {
		return os.WriteFile(referenceFile, []byte(text), 0o666)
	}
	if old, err := os.ReadFile(referenceFile); err != nil || string(old) != text {
		return errors.New(referenceFile + " is out of date" + staleHint)
	}
	return nil
}

type page struct {
	strings.Builder
	faults []error
}

func (p *page) printf(format string, args ...any) { fmt.Fprintf(p, format, args...) }

func (p *page) failed(err error) bool {
	p.faults = append(p.faults, err)
	return err != nil
}

func reference(dir string) (string, error) {
	files, err := filepath.Glob(filepath.Join(dir, "*.bzl"))
	if err != nil {
		return "", err
	}
	p := &page{}
	p.WriteString(referenceStart)
	for _, file := range files {
		f, err := parseBzl(filepath.ToSlash(file))
		if p.failed(err) {
			continue
		}
		p.printf("\n## @nyala//rules:%s\n\n%s\n", filepath.Base(file), docstring(f.Stmt))
		for _, stmt := range f.Stmt {
			if export, ok := stmt.(*build.AssignExpr); ok {
				p.printf("\n### %s\n\n", build.FormatString(export.LHS))
				p.symbol(value{export.RHS, f})
			}
		}
	}
	return p.String(), errors.Join(p.faults...)
}

func docstring(body []build.Expr) string {
	if len(body) > 0 {
		if text, ok := body[0].(*build.StringExpr); ok {
			return strings.TrimSpace(text.Value)
		}
	}
	return ""
}

func (p *page) symbol(v value) {
	v, err := v.definition()
	if p.failed(err) {
		return
	}
	if def, ok := v.Expr.(*build.DefStmt); ok {
		p.macro(v, def)
		return
	}
	p.printf("%s\n", p.doc(v, v.argument("doc")))
	if fields := v.argument("fields"); fields.Expr != nil {
		p.table(fields, "| field | meaning |\n|---|---|", func(field value) string { return cell(p.doc(field, field)) })
	} else if attrs := v.argument("attrs"); attrs.Expr != nil {
		p.table(attrs, "| attribute | type | meaning |\n|---|---|---|", p.attribute)
	} else if classes := v.argument("tag_classes"); classes.Expr != nil {
		tags := map[string]value{}
		p.failed(classes.entries(tags))
		for _, name := range slices.Sorted(maps.Keys(tags)) {
			p.printf("\n#### The tag %s\n\n", name)
			p.symbol(tags[name])
		}
	}
}

func (p *page) doc(owner, doc value) string {
	if doc.Expr == nil {
		p.failed(owner.errorf("this is public and has no doc"))
		return ""
	}
	text, err := doc.text()
	p.failed(err)
	return text
}

func (p *page) table(dict value, heading string, row func(value) string) {
	entries := map[string]value{}
	p.failed(dict.entries(entries))
	p.printf("\n%s\n", heading)
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		if !strings.HasPrefix(name, "_") {
			p.printf("| `%s` | %s |\n", name, row(entries[name]))
		}
	}
}

func (p *page) attribute(v value) string {
	v, err := v.definition()
	p.failed(err)
	kind := strings.ReplaceAll(strings.TrimPrefix(v.callee(), "attr."), "_", " ")
	if mandatory := v.argument("mandatory"); mandatory.Expr != nil && build.FormatString(mandatory.Expr) == "True" {
		kind += ", required"
	} else if standard := v.argument("default"); standard.Expr != nil {
		kind += ", by default `" + build.FormatString(standard.Expr) + "`"
	}
	return cell(kind) + " | " + cell(p.doc(v, v.argument("doc")))
}

var argumentPattern = regexp.MustCompile(`(?m)^ {2}(\**\w+): `)

func (p *page) macro(v value, def *build.DefStmt) {
	about, arguments, _ := strings.Cut(strings.ReplaceAll(docstring(def.Body), "\n    ", "\n"), "\n\nArgs:\n")
	if about == "" {
		p.failed(v.errorf("this is public and has no docstring"))
	}
	p.printf("%s\n", about)
	meanings := argumentPattern.Split(arguments, -1)
	for i, match := range argumentPattern.FindAllStringSubmatch(arguments, -1) {
		if i == 0 {
			p.printf("\n| argument | meaning |\n|---|---|\n")
		}
		p.printf("| `%s` | %s |\n", match[1], cell(meanings[i+1]))
	}
}

func cell(text string) string {
	return strings.ReplaceAll(strings.Join(strings.Fields(text), " "), "|", `\|`)
}
