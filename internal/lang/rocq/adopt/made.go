package adopt

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"os"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/generate"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/adopt/trial"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// A rule has the project's build make some sources. It has been tried as Nyala will run it, on its inputs alone.
type rule struct {
	outputs, inputs []string
	ask
	texts [][]byte // what it made
	read  []string
}

// isSpellable tells the paths that the directives can hold.
func isSpellable(file string) bool {
	return utf8.ValidString(file) && !strings.ContainsAny(file, ";\r\n")
}

// learnRules finds a rule for each source that the build has made.
func (a *adoption) learnRules(made []string) (found []*rule, err error) {
	// Where the build must be set up first, that costs more than the sources do, so they are asked for together.
	batches := map[string][]string{}
	for _, file := range made {
		key := ""
		if rs := a.rules[file]; rs != nil {
			if key = rs[0].Makefiles[0]; len(stages(a.script)) == 1 && !slices.ContainsFunc(rs[0].Makefiles, func(f string) bool { return a.run.Made[f] }) {
				key = file
			}
		}
		batches[key] = append(batches[key], file)
	}
	for queue := slices.SortedFunc(maps.Values(batches), slices.Compare); len(queue) > 0; queue = queue[1:] {
		files := queue[0]
		a.Say("finding how the build makes " + some(files))
		r, why, err := a.learnRule(files)
		switch {
		case err != nil:
			return nil, err
		case r != nil:
			found = append(found, r)
		case len(files) > 1:
			queue = append(queue, slices.Collect(slices.Chunk(files, 1))...)
		case a.run.Copied(files[0]):
			a.diags.Warnf(diag.Pos{File: files[0]}, "the build writes this source again, but how was not learnt, so it is taken as it is").Notef("%s", why)
		default:
			a.diags.Errorf(diag.Pos{File: files[0]}, "how the build makes this source was not learnt").Notef("%s", why).
				Hintf("write a %s directive for it in %s, or check it in", workspace.GenerateKey, a.settings.file)
		}
	}
	slices.SortFunc(found, func(a, b *rule) int { return cmp.Compare(a.outputs[0], b.outputs[0]) })
	return found, nil
}

func some(files []string) string {
	if len(files) == 1 {
		return files[0]
	}
	return files[0] + " and " + diag.Count(len(files)-1, "other")
}

// learnRule tries each way to ask, on ever more inputs, until one gives what the build did. Otherwise it says why not.
func (a *adoption) learnRule(files []string) (_ *rule, why string, _ error) {
	want, err := texts(a.run, files)
	if err != nil {
		return nil, "", err
	}
	why = "no target of make, and no part of the command, gives it"
	asks := a.asks(files)
	if slices.ContainsFunc(files, func(file string) bool { return isHidden(file) || !isSpellable(file) || strings.Contains(file, ":") }) {
		asks, why = nil, "a generated source cannot have such a path"
	}
	var unlike []*rule
	for width := range 3 {
		for i := 0; i < len(asks); i++ {
			r := &rule{outputs: files, inputs: a.inputsFor(files, asks[i].goals, width), ask: asks[i]}
			failure, err := a.try(r)
			switch {
			case err != nil:
				return nil, "", err
			case failure == needsObjects:
				why, asks, i = failure, slices.Delete(asks, i, i+1), i-1
			case failure != "":
				if why != needsObjects {
					why = failure
				}
			case slices.EqualFunc(r.texts, want, bytes.Equal):
				return r, "", a.narrow(r)
			case r.direct:
				why = "asked for alone, it comes out otherwise: " + firstChange(want, r.texts)
			default:
				unlike = append(unlike, r)
			}
		}
	}
	if len(unlike) == 0 || a.unchanged(files, want) {
		return nil, why, nil
	}
	// The source holds a date, or something from git or the environment. More inputs are of use only as long as they change it.
	r := unlike[slices.IndexFunc(unlike, func(r *rule) bool { return slices.EqualFunc(r.texts, unlike[len(unlike)-1].texts, bytes.Equal) })]
	a.diags.Warnf(diag.Pos{File: files[0]}, "made from the workspace's files alone, %s is not quite what the build made", some(files)).
		Notef("%s", firstChange(want, r.texts))
	return r, "", a.narrow(r)
}

// unchanged reports whether the build has left some files with the texts that they have in the workspace.
func (a *adoption) unchanged(files []string, made [][]byte) bool {
	return slices.EqualFunc(files, made, func(file string, text []byte) bool {
		old, err := os.ReadFile(workspace.AbsFrom(a.Root, file))
		return err == nil && bytes.Equal(old, text)
	})
}

func texts(run *trial.Run, files []string) (all [][]byte, err error) {
	for _, file := range files {
		text, err := run.Text(file)
		if err != nil {
			return nil, err
		}
		all = append(all, text)
	}
	return all, nil
}

func firstChange(want, got [][]byte) string {
	a, b := workspace.Lines(bytes.Join(want, nil)), workspace.Lines(bytes.Join(got, nil))
	i := 0
	for i < min(len(a), len(b)) && a[i] == b[i] {
		i++
	}
	return fmt.Sprintf("it has %.80q for %.80q", append(b, "")[i], append(a, "")[i])
}

// inputsFor returns what the build has read and make has named for some goals, without the other modules; then with those; then all files.
func (a *adoption) inputsFor(outputs, goals []string, width int) []string {
	files := slices.Concat(a.steering(), slices.Collect(maps.Keys(a.rules.needs(goals, nil))), slices.DeleteFunc(slices.Clone(a.run.Read), isRocq))
	if width > 0 {
		files = append(files, slices.DeleteFunc(slices.Clone(a.files), func(file string) bool { return width == 1 && !isRocq(file) })...)
	}
	return slices.DeleteFunc(lang.Set(files), func(file string) bool {
		return !isSpellable(file) || slices.Contains(outputs, file) || slices.Contains(strings.Split(file, "/"), ".git") ||
			!a.isGiven(file) && (width < 2 || !a.run.Copied(file) || isRocq(file))
	})
}

const needsObjects = "making it compiles a module, and the objects were empty; nyala adopt --compile makes real ones"

// try runs a rule, and says why it failed, or returns "".
func (a *adoption) try(r *rule) (failure string, err error) {
	q := a.request(r.script)
	q.Only, q.Env = append([]string{}, r.inputs...), step.Environ(slices.Concat(step.Inherited, generate.Variables))
	for _, file := range r.outputs {
		q.Dirs = append(q.Dirs, path.Dir(file))
	}
	run, err := trial.Start(a.ctx, q)
	if err != nil {
		return "", err
	}
	defer run.Close()
	r.read = run.Read
	r.texts, err = texts(run, r.outputs)
	switch {
	case len(seen(run, &diag.List{})) > 0 && !a.Really:
		return needsObjects, nil
	case run.Failure != nil:
		return r.script + " fails: " + strings.Join(run.Tail(2), "; "), nil
	case err != nil:
		return r.script + " does not write it", nil
	}
	return "", nil
}

// narrow takes the inputs off a rule that it neither reads nor names, if it does as well without them.
// A rule that needs other modules without reading them, as when it lists a directory, keeps those.
func (a *adoption) narrow(r *rule) error {
	needed := a.rules.needs(r.goals, nil)
	for _, file := range r.read {
		needed[file] = true
	}
	for _, keep := range []func(string) bool{func(string) bool { return false }, isRocq} {
		less := &rule{outputs: r.outputs, ask: r.ask}
		if less.inputs = slices.DeleteFunc(slices.Clone(r.inputs), func(file string) bool { return !needed[file] && !keep(file) }); len(less.inputs) == len(r.inputs) || len(r.read) == 0 {
			return nil
		}
		if failure, err := a.try(less); err != nil {
			return err
		} else if failure == "" && slices.EqualFunc(less.texts, r.texts, bytes.Equal) {
			r.inputs = less.inputs
			return nil
		}
	}
	return nil
}

// rounded adds the few files that keep one pattern from standing for the inputs in a directory. The project's own build has them too.
func (a *adoption) rounded(inputs []string) []string {
	alike := func(file string) string { return path.Join(path.Dir(file), "*"+path.Ext(file)) }
	taken, present := map[string]int{}, map[string][]string{}
	for _, file := range inputs {
		taken[alike(file)]++
	}
	for _, file := range a.files {
		if taken[alike(file)] > minMatches && a.isGiven(file) && isSpellable(file) {
			present[alike(file)] = append(present[alike(file)], file)
		}
	}
	for pattern, files := range present {
		if 3*taken[pattern] >= 2*len(files) {
			inputs = append(inputs, files...)
		}
	}
	return lang.Set(inputs)
}

// directive spells a rule. others are the files that its patterns must not match, unless they are its inputs.
func (a *adoption) directive(r *rule, others []string) string {
	var outputs []string
	for _, file := range r.outputs {
		outputs = append(outputs, workspace.Rel(a.dir, file))
	}
	others = slices.DeleteFunc(slices.Clone(others), func(file string) bool { return slices.Contains(r.outputs, file) })
	return fmt.Sprintf("%s %s: %s; %s", workspace.GenerateKey, quote(outputs...), quote(patterns(a.dir, a.rounded(r.inputs), others, false)...), r.script)
}
