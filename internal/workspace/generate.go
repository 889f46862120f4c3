package workspace

import (
	"cmp"
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/nyala/nyala/internal/shell"
)

// GenerateKey is the directive that gives a recipe, in the form of a make rule of one line.
const GenerateKey = "nyala_generate"

// ParseGenerate splits the value of the directive.
func ParseGenerate(value string) (outputs, inputs []string, command string, err error) {
	rule, command, _ := strings.Cut(value, ";")
	left, right, isRule := strings.Cut(rule, ":")
	outputs, errLeft := shell.Split(left)
	inputs, errRight := shell.Split(right)
	if command = strings.TrimSpace(command); !isRule || len(outputs) == 0 || command == "" {
		return nil, nil, "", errors.New("it takes OUTPUTS: INPUTS; COMMAND, as in: Version.v: VERSION gen.sh; sh gen.sh > Version.v")
	}
	return outputs, inputs, command, cmp.Or(errLeft, errRight)
}

// addDirectedRecipes adds the recipes of the directives. Their inputs are settled last, as a pattern may match what another makes.
func (w *Workspace) addDirectedRecipes() {
	var patterns [][]string
	for _, d := range w.DirectivesFor(GenerateKey) {
		outputs, inputs, command, err := ParseGenerate(d.Value)
		if err != nil {
			continue // the check of all directives reports it
		}
		r := &Recipe{Pos: d.Pos, Dir: d.Dir, Command: command, Words: shell.Names(command)}
		for _, name := range outputs {
			switch file := path.Join(d.Dir, name); {
			case !Inside(file) || path.IsAbs(name) || w.byPath[file] != nil || slices.ContainsFunc(strings.Split(file, "/"), Skipped):
				w.Diags.Errorf(d.Pos, "%s is no place for a source", name).Hintf("name a file of the workspace that is not hidden")
			case w.recipes[file] != nil:
				w.Diags.Errorf(d.Pos, "%s is also made at %s", file, w.recipes[file].Pos).For(file).Hintf("remove one of the two")
			default:
				r.Outputs = append(r.Outputs, file)
			}
		}
		w.AddRecipe(r)
		w.directed, patterns = append(w.directed, r), append(patterns, inputs)
	}
	for i, r := range w.directed {
		for _, pattern := range patterns[i] {
			if path.IsAbs(pattern) || !Inside(path.Join(r.Dir, pattern)) {
				w.Diags.Errorf(r.Pos, "the input %s lies outside the workspace", pattern).For(r.Outputs...).Hintf("move it in")
				continue
			}
			r.Inputs = append(r.Inputs, w.Glob(Pattern(r.Dir, pattern))...)
		}
		r.Inputs = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(r.Inputs))), func(file string) bool { return w.recipes[file] == r })
	}
}

func isKept(r *build.Rule) bool {
	return slices.ContainsFunc(slices.Concat(r.Call.Before, r.Call.Suffix), func(c build.Comment) bool {
		return strings.HasPrefix(strings.TrimLeft(c.Token, "# "), "keep")
	})
}
