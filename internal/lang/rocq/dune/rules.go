package dune

import (
	"bytes"
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
	"github.com/nyala/nyala/internal/shell"
	"github.com/nyala/nyala/internal/workspace"
)

// A rule is a stanza that makes files.
type rule struct {
	stanza  *sexp
	targets []string
	copies  []string // for copy_files, the file that each target is a copy of
}

// OfferSources gives the workspace a recipe for each rule that makes a Rocq source.
func (t *Tree) OfferSources() {
	wanted := func(file string) bool { return path.Ext(file) == ".v" }
	for _, d := range t.usingRocq() {
		d.offer(wanted)
	}
}

// usingRocq returns the directories with stanzas in the dune projects that can have theories.
func (t *Tree) usingRocq() (dirs []*dir) {
	var add func(d *dir)
	seen := map[*dir]bool{}
	add = func(d *dir) {
		if seen[d] {
			return
		}
		seen[d], dirs = true, append(dirs, d)
		for _, sub := range d.handed {
			if first, _, _ := strings.Cut(sub.items[1].Text, "/"); first != ".." && first != "" {
				add(t.dir(workspace.Join(d.path, first)))
			}
		}
	}
	for _, top := range t.ws.Dirs {
		if !slices.Contains(top.Files, "dune-project") {
			continue
		}
		project := t.dir(top.Path)
		if project.settings == nil || !slices.ContainsFunc(project.settings.items, isRocqExtension) {
			continue
		}
		for _, walked := range t.ws.Dirs {
			if _, below := workspace.Below(top.Path, walked.Path); below && slices.Contains(walked.Files, "dune") {
				add(t.dir(walked.Path))
			}
		}
	}
	return dirs
}

func isRocqExtension(s *sexp) bool {
	return s.head() == "using" && len(s.items) > 1 && modern(s.items[1].Text) == "rocq"
}

// offer gives the workspace recipes for some of the files that a directory's rules make.
func (d *dir) offer(wanted func(file string) bool) {
	for _, r := range d.rules() {
		var outputs, script []string
		recipe := &workspace.Recipe{Pos: r.stanza.Pos, Dir: "."}
		for i, file := range r.targets {
			if !wanted(file) {
				continue
			}
			if outputs = append(outputs, file); r.copies != nil && d.makerOf(r.copies[i]) == nil {
				recipe.Inputs, script = append(recipe.Inputs, r.copies[i]), append(script, shell.Quote("cp", "./"+r.copies[i], "./"+file))
			}
		}
		if len(outputs) == 0 {
			continue
		}
		if recipe.Outputs, recipe.Command = outputs, strings.Join(script, " && "); len(script) < len(outputs) {
			recipe = d.recipe(r, outputs)
		}
		d.ws.AddRecipe(recipe)
	}
}

// makerOf returns the rule that makes a file of any directory, or nil.
func (t *Tree) makerOf(file string) *rule {
	if !workspace.Inside(file) {
		return nil
	}
	rules := t.dir(path.Dir(file)).rules()
	if i := slices.IndexFunc(rules, func(r *rule) bool { return slices.Contains(r.targets, file) }); i >= 0 {
		return rules[i]
	}
	return nil
}

func (d *dir) rules() []*rule {
	if d.madeKnown {
		return d.made
	}
	d.madeKnown = true
	// Rules come first, as a copy in another directory may be of what they make.
	for _, kind := range []string{"rule", "copy_files"} {
		for _, stanza := range d.stanzas.items {
			if strings.TrimSuffix(stanza.head(), "#") != kind || d.ruledOut(stanza) {
				continue
			}
			r := &rule{stanza: stanza}
			if kind == "rule" {
				r.targets = d.targets(stanza)
			} else {
				d.copyFiles(r)
			}
			if stanza.value("mode") != "fallback" && stanza.field("fallback") == nil || !slices.ContainsFunc(r.targets, d.isSource) {
				d.made = append(d.made, r)
			}
		}
	}
	return d.made
}

func (d *dir) isSource(file string) bool { return d.ws.Recipe(file) == nil && d.ws.Walked(file) }

// ruledOut reports whether a stanza's enabled_if surely fails. It says nothing of the many rules that do not concern us.
func (d *dir) ruledOut(stanza *sexp) bool {
	condition := stanza.field("enabled_if").rest()
	if len(condition) != 1 || bytes.Contains(condition[0].written, []byte("%{read")) || strings.Contains(condition[0].Text, "%{read") {
		return false
	}
	yes, unknown := d.holds(condition[0])
	return !yes && unknown == ""
}

// targetOperand gives the place of the file that an action writes, by which dune infers a rule's targets.
var targetOperand = map[string]int{"with-stdout-to": 1, "with-stderr-to": 1, "with-outputs-to": 1, "write-file": 1, "copy": 2, "copy#": 2}

func (d *dir) targets(stanza *sexp) (files []string) {
	names := stanza.field("target", "targets").rest()
	if names == nil {
		stanza.walk(func(s *sexp) {
			if at := targetOperand[s.head()]; at > 0 && at < len(s.items) {
				names = append(names, s.items[at])
			}
		})
	}
	for _, name := range names {
		if name.isList || strings.Contains(name.Text, "%{read") {
			continue
		}
		if values, unknown := d.expand(name); unknown == "" && len(values) == 1 && !strings.Contains(path.Clean(values[0]), "/") {
			files = append(files, path.Join(d.path, values[0]))
		}
	}
	return files
}

func (d *dir) copyFiles(r *rule) {
	operands := r.stanza.rest()
	if long := r.stanza.field("files"); long != nil {
		operands = long.rest()
	}
	if len(operands) != 1 || strings.Contains(operands[0].Text, "%{read") {
		return
	}
	r.copies = []string{}
	values, _ := d.expand(operands[0]) // with an unknown variable there are none
	for _, pattern := range values {
		for _, from := range d.glob(path.Join(d.path, pattern), false) {
			r.copies, r.targets = append(r.copies, from), append(r.targets, path.Join(d.path, path.Base(from)))
		}
	}
}

// glob returns the sources and targets whose names match the last part of a pattern, in its directory or also below.
func (t *Tree) glob(pattern string, below bool) (files []string) {
	top := path.Dir(pattern)
	if !workspace.Inside(top) {
		return nil
	}
	for _, walked := range t.ws.Dirs {
		if rel, inside := workspace.Below(top, walked.Path); !inside || rel != "." && !below {
			continue
		}
		for _, name := range walked.Files {
			if name != walked.BuildFile {
				files = append(files, workspace.Join(walked.Path, name))
			}
		}
		for _, r := range t.dir(walked.Path).rules() {
			files = append(files, r.targets...)
		}
	}
	slices.Sort(files)
	return slices.DeleteFunc(slices.Compact(files), func(file string) bool { return !doublestar.MatchUnvalidated(path.Base(pattern), path.Base(file)) })
}
