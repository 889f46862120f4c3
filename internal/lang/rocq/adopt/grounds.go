package adopt

import (
	"maps"
	"path"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/adopt/trial"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/shell"
	"github.com/nyala/nyala/internal/workspace"
)

// rules are the recipes that make has run, by their targets.
type rules map[string][]trial.Recipe

func rulesOf(run *trial.Run) rules {
	all := rules{}
	for _, r := range run.Recipes {
		all[r.Target] = append(all[r.Target], r)
	}
	return all
}

// needs returns some files and all that make says they are made from. It does not look behind a file for which stop is true.
func (rs rules) needs(files []string, stop func(string) bool) map[string]bool {
	all := map[string]bool{}
	for queue := slices.Clone(files); len(queue) > 0; queue = queue[1:] {
		if file := queue[0]; !all[file] {
			if all[file] = true; stop == nil || !stop(file) {
				for _, r := range rs[file] {
					queue = append(queue, r.Prerequisites...)
				}
			}
		}
	}
	return all
}

// isGiven tells the files of the workspace that the build has found and left as they were.
func (a *adoption) isGiven(file string) bool { return a.run.Copied(file) && !a.run.Made[file] }

// steering returns the files that can have had a say in what the build compiles, and how:
// its makefiles and what those are made from, and all else that it read, unless only to make some other file.
func (a *adoption) steering() []string {
	var makefiles []string
	material := map[string]bool{}
	for _, r := range a.run.Recipes {
		makefiles = append(makefiles, r.Makefiles...)
		for _, file := range r.Prerequisites {
			// The target of a recipe that starts another make is seldom a file.
			material[file] = material[file] || a.run.Made[r.Target] || isRocq(r.Target)
		}
	}
	files := slices.Collect(maps.Keys(a.rules.needs(lang.Set(makefiles), trial.IsCode)))
	files = append(files, slices.DeleteFunc(slices.Clone(a.run.Read), func(file string) bool { return material[file] })...)
	for _, name := range shell.Names(a.script) {
		files = append(files, path.Join(a.dir, name))
	}
	files = slices.DeleteFunc(files, func(file string) bool { return !a.isGiven(file) || trial.IsCode(file) || !isSpellable(file) })
	if slices.ContainsFunc(a.compiles, func(c *compile) bool { return c.byDune }) {
		// dune reads every file that it copies.
		files = slices.DeleteFunc(files, func(file string) bool {
			return a.run.Made[workspace.Join(a.dir, "_build/default/"+workspace.Rel(a.dir, file))] && path.Base(file) != "dune" && path.Base(file) != "dune-project"
		})
	}
	for _, g := range a.groups {
		if d := a.ws.Dir(g.members[0].dir); d != nil {
			for _, name := range slices.DeleteFunc(slices.Clone(d.Files), func(name string) bool { return !project.IsLocalMakefile(name) }) {
				files = append(files, workspace.Join(d.Path, name))
			}
		}
	}
	return slices.DeleteFunc(lang.Set(files), func(file string) bool { return path.Base(file) == workspace.SettingsFile })
}

// sourceDirs returns the topmost directories where the build could find a new source.
func (a *adoption) sourceDirs() (top []string) {
	dirs := map[string]bool{}
	for _, g := range a.groups {
		for _, b := range g.members[0].options().Bindings {
			// A library that is only bound has its own build.
			if _, own := workspace.Below(a.dir, b.Dir); own {
				dirs[b.Dir] = true
			}
		}
		for _, c := range g.members {
			dirs[path.Dir(c.source)] = true
		}
	}
	for _, dir := range slices.Sorted(maps.Keys(dirs)) {
		covered := false
		for above := dir; above != "." && !covered; {
			above = path.Dir(above)
			covered = dirs[above]
		}
		if d := a.ws.Dir(dir); !covered && d != nil && !d.Absent {
			top = append(top, dir)
		}
	}
	return top
}

// grounds returns the directives by which a later build can tell that the description is out of date.
// written are the sources that no directive makes.
func (a *adoption) grounds(written []string) (lines []string, err error) {
	if len(a.run.Read) == 0 {
		a.diags.Warnf(diag.Pos{}, "the temporary directory keeps no access times, so only makefiles and their prerequisites are watched for changes").
			Hintf("set TMPDIR to a file system that is not mounted with noatime")
	}
	add := func(file, digest string) {
		lines = append(lines, project.GroundKey+" "+quote(workspace.Rel(a.dir, file), digest))
	}
	for _, file := range a.steering() {
		digest, err := project.FileDigest(a.ws, file)
		if err != nil {
			return nil, diag.Errorf(diag.Pos{File: file}, "cannot read the file: %v", err)
		}
		add(file, digest)
	}
	for _, dir := range a.sourceDirs() {
		add(dir, project.NamesDigest(dir, workspace.FilesBelow(written, dir)))
	}
	slices.Sort(lines)
	return lines, nil
}
