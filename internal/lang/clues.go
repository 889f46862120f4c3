package lang

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/workspace"
)

// clues are what a tree tells of the files that it lacks. They are gathered when the first import is not found.
type clues struct {
	templates  map[string][]string   // by the name of the file that each would give
	rules      map[string][]diag.Pos // by the name of the file that each makes
	scripts    map[string]string     // by the path of the file that each writes
	submodules []string              // the empty ones
}

// templateSuffixes are added to a file's name to name its template.
var templateSuffixes = []string{".in", ".cppo", ".m4", ".template", ".tmpl"}

func (o *Imports) gathered() *clues {
	if o.clues != nil {
		return o.clues
	}
	c := &clues{scripts: map[string]string{}, templates: map[string][]string{}, rules: map[string][]diag.Pos{}}
	o.clues = c
	madeFrom := map[string][]string{} // from rules such as "%.v: %.vp"
	for _, suffix := range templateSuffixes {
		madeFrom[suffix] = []string{""}
	}
	for _, d := range o.ws.Dirs {
		for _, name := range d.Entries {
			switch file := workspace.Join(d.Path, name); {
			case name == ".gitmodules":
				c.readSubmodules(o.ws, file)
			case strings.HasPrefix(name, "configure"):
				c.readScript(file, o.ws.Peek(file, MaxClueSize))
			case name == "dune":
				c.readDuneRules(file, o.ws.Peek(file, MaxClueSize))
			case strings.HasPrefix(name, "Makefile") || name == "GNUmakefile" || name == "makefile" || path.Ext(name) == ".mk":
				data := o.ws.Peek(file, MaxClueSize)
				c.readMakeRules(file, data, madeFrom)
				c.readScript(file, data)
			}
		}
	}
	for _, d := range o.ws.Dirs {
		for _, name := range d.Files {
			for _, suffix := range Set(madeFrom[path.Ext(name)]) {
				made := workspace.Stem(name) + suffix
				c.templates[made] = append(c.templates[made], workspace.Join(d.Path, name))
			}
		}
	}
	return c
}

// MaxClueSize is how much is read of a file that only serves a hint.
const MaxClueSize = 1 << 20

func (c *clues) readMakeRules(file string, data []byte, madeFrom map[string][]string) {
	for i, line := range workspace.Lines(data) {
		targets, rest, isRule := strings.Cut(line, ":")
		if !isRule || strings.HasPrefix(line, "\t") || strings.ContainsAny(targets, "=#") || strings.HasPrefix(strings.TrimLeft(rest, ":"), "=") {
			continue
		}
		first, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
		for target := range strings.FieldsSeq(targets) {
			if suffix, isPattern := strings.CutPrefix(path.Base(target), "%"); !isPattern {
				c.rules[path.Base(target)] = append(c.rules[path.Base(target)], diag.Pos{File: file, Line: i + 1})
			} else if ext := path.Ext(first); path.Base(first) == "%"+ext && !slices.Contains(madeFrom[ext], suffix) {
				madeFrom[ext] = append(madeFrom[ext], suffix)
			}
		}
	}
}

var redirection = regexp.MustCompile(`>\s*"?([\w.]+)`)

// readScript notes the files that a script or a recipe writes beside itself.
func (c *clues) readScript(file string, data []byte) {
	for _, match := range redirection.FindAllSubmatch(data, -1) {
		c.scripts[path.Join(path.Dir(file), string(match[1]))] = file
	}
}

var duneTargets = regexp.MustCompile(`\((?:targets?|with-stdout-to|write-file)\s([^()]*)`)

func (c *clues) readDuneRules(file string, data []byte) {
	locator := diag.NewLocator(file, data)
	for _, match := range duneTargets.FindAllSubmatchIndex(data, -1) {
		for name := range strings.FieldsSeq(string(data[match[2]:match[3]])) {
			c.rules[name] = append(c.rules[name], diag.Pos{File: file, Line: locator.Pos(match[0]).Line})
		}
	}
}

func (c *clues) readSubmodules(ws *workspace.Workspace, file string) {
	for _, line := range workspace.Lines(ws.Peek(file, MaxClueSize)) {
		if key, value, _ := strings.Cut(line, "="); strings.TrimSpace(key) == "path" {
			if dir := path.Join(path.Dir(file), strings.TrimSpace(value)); workspace.Inside(dir) && isEmpty(ws, dir) {
				c.submodules = append(c.submodules, dir)
			}
		}
	}
}

func isEmpty(ws *workspace.Workspace, dir string) bool {
	entries, _ := ws.Host.ReadDir(ws.Abs(dir)) // one that is absent holds nothing
	return len(entries) == 0
}

func within(dir, file string) bool {
	_, below := workspace.Below(dir, file)
	return below
}

// Maker names the template or the rule that would make a file of some name, in or below a directory. It may be "".
func (o *Imports) Maker(dir, name string) string {
	c := o.gathered()
	if i := slices.IndexFunc(c.templates[name], func(file string) bool { return within(dir, file) }); i >= 0 {
		return fmt.Sprintf("%s is made from %s: run the project's configure script or make for it first%s", name, c.templates[name][i], o.orLearn())
	}
	for _, rule := range c.rules[name] {
		if at := path.Dir(rule.File); within(dir, at) || within(at, dir) && path.Base(rule.File) != "dune" {
			return fmt.Sprintf("%s is made by the rule at %s, which Nyala does not run: make it first%s", name, rule, o.orLearn())
		}
	}
	return ""
}

// Template returns the template in a directory for its file of some name. It may be "".
func (o *Imports) Template(dir, name string) string {
	templates := o.gathered().templates[name]
	if i := slices.IndexFunc(templates, func(file string) bool { return path.Dir(file) == dir }); i >= 0 {
		return templates[i]
	}
	return ""
}

// MakerIn is Maker for a file that a template or a rule of the directory itself would make.
func (o *Imports) MakerIn(dir, name string) string {
	c := o.gathered()
	if o.Template(dir, name) != "" || slices.ContainsFunc(c.rules[name], func(rule diag.Pos) bool { return path.Dir(rule.File) == dir }) {
		return o.Maker(dir, name)
	}
	if script := c.scripts[path.Join(dir, name)]; script != "" {
		return fmt.Sprintf("%s is written by %s: have that write it first%s", name, script, o.orLearn())
	}
	return ""
}

func (o *Imports) orLearn() string {
	if o.Learn == "" {
		return ""
	}
	return ", or " + o.Learn
}

const fetchSubmodules = "run git submodule update --init"

// Submodule names the empty submodule that a path lies in. It may be "".
func (o *Imports) Submodule(file string) string {
	if i := slices.IndexFunc(o.gathered().submodules, func(sub string) bool { return within(sub, file) }); i >= 0 {
		return fmt.Sprintf("the git submodule %s is empty: %s", o.clues.submodules[i], fetchSubmodules)
	}
	return ""
}

// Hollow says why a directory holds nothing, or returns "" if it holds something.
func (o *Imports) Hollow(dir string) string {
	switch {
	case o.Submodule(dir) != "":
		return o.Submodule(dir)
	case !isEmpty(o.ws, dir):
		return ""
	case o.ws.Host.Stat(o.ws.Abs(dir)).IsDir():
		return dir + " is empty: put the sources there"
	}
	return dir + " does not exist: put the sources there"
}

// Absent gives the hint for a library that is nowhere: remedy, unless an empty submodule has its name.
func (o *Imports) Absent(library, remedy string) string {
	plain := strings.NewReplacer("-", "", "_", "", ".", "")
	for _, dir := range o.gathered().submodules {
		if len(library) > 2 && strings.Contains(plain.Replace(strings.ToLower(path.Base(dir))), plain.Replace(strings.ToLower(library))) {
			return fmt.Sprintf("nothing is known of %s, and the git submodule %s is empty: %s", library, dir, fetchSubmodules)
		}
	}
	if empty := o.clues.submodules; len(empty) > 0 {
		return fmt.Sprintf("%s; or, if it is in an empty submodule such as %s, %s", remedy, empty[0], fetchSubmodules)
	}
	return remedy
}

// maxSiblings bounds the directories beside the workspace that are looked into.
const maxSiblings = 200

// Sibling looks beside the workspace for a package file that provides a library, and returns a hint or "".
func (o *Imports) Sibling(library string, names []string, provides func(data []byte) bool) string {
	entries, _ := os.ReadDir(filepath.Dir(o.ws.Root)) // not remembered, or each new neighbour would make us plan again
	for _, e := range entries[:min(len(entries), maxSiblings)] {
		for _, name := range names {
			file := path.Join("..", e.Name(), name)
			if e.Name() != filepath.Base(o.ws.Root) && host.StampOf(o.ws.Abs(file)).IsFile() && provides(o.ws.Peek(file, MaxClueSize)) {
				return fmt.Sprintf("%s provides %s, but lies outside the workspace: install it, or %s", file, library, WidenRoot)
			}
		}
	}
	return ""
}

// WidenRoot is the remedy for sources that lie outside the workspace.
const WidenRoot = "make a directory above both the root, by running mkdir nyala-out in it and nyala clean here"
