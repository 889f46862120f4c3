package run

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang/rocq/ocaml"
	"github.com/nyala/nyala/internal/lang/rocq/record"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// linkProgram compiles extracted and hand-written OCaml, all in one directory.
func linkProgram(job *step.Job, p *record.Program) error {
	const dir, executable = "program", "program.exe"
	tools, err := ocaml.NewSession(job, p.Toolchain, dir)
	if err != nil {
		return err
	}
	origins := map[string]step.File{}
	for _, top := range p.Emitted {
		err = errors.Join(err, fs.WalkDir(os.DirFS(top), ".", func(file string, e fs.DirEntry, err error) error {
			if name := path.Base(file); err == nil && !e.IsDir() && (path.Ext(name) == ".ml" || path.Ext(name) == ".mli") {
				if other, taken := origins[name]; taken && !atomicfile.Same(other.Path, path.Join(top, file)) {
					return fmt.Errorf("%s and %s are two modules of one name", job.Show(other.Path), job.Show(path.Join(top, file)))
				}
				origins[name] = step.File{Path: path.Join(top, file)}
			}
			return err
		}))
	}
	// A source with the name of an extracted file is what an earlier extraction left.
	extracted := maps.Clone(origins)
	for _, file := range p.Sources {
		name := path.Base(file.Path)
		if other, taken := origins[name]; !taken {
			origins[name] = file
		} else if extracted[name] != other {
			err = errors.Join(err, fmt.Errorf("%s and %s are two modules of one name", job.Show(other.Path), job.Show(file.Path)))
		}
	}
	var files []string
	for _, name := range slices.Sorted(maps.Keys(origins)) {
		job.Stands(path.Join(dir, name), origins[name].Path)
		files, err = append(files, tools.Spell(path.Join(dir, name))), errors.Join(err, job.Copy(origins[name].Location(), path.Join(dir, name)))
	}
	if err == nil && p.Main != "" {
		files, err = neededBy(tools, p.Main, files)
	}
	if err == nil {
		files, err = tools.Sort(files, p.Flags)
	}
	if err == nil {
		err = tools.Run("ocamlopt", p.Flags, []string{"-linkpkg", "-o", executable}, files)
	}
	if err != nil {
		return err
	}
	return job.Publish(path.Join(dir, executable), p.Output)
}

// neededBy returns the files of a module and of those that it uses, directly or not.
func neededBy(tools *ocaml.Session, main string, files []string) ([]string, error) {
	moduleOf := func(file string) string {
		name := path.Base(workspace.Stem(file))
		return strings.ToUpper(name[:min(len(name), 1)]) + name[min(len(name), 1):]
	}
	uses := map[string][]string{}
	cmd := tools.Command(tools.Ocamlfind, []string{"ocamldep", "-modules"}, files)
	show := cmd.Rewrite
	cmd.Rewrite = func(line string) (string, bool) {
		if file, names, ok := strings.Cut(line, ":"); ok && slices.Contains(files, file) {
			uses[moduleOf(file)] = append(uses[moduleOf(file)], strings.Fields(names)...)
			return "", false
		}
		return show(line)
	}
	if err := tools.Job.Exec(cmd); err != nil {
		return nil, err
	} else if _, found := uses[moduleOf(main)]; !found {
		return nil, fmt.Errorf("the program's own module, %s.ml, is neither extracted nor among its sources", main)
	}
	needed := graph.Closure([]string{moduleOf(main)}, func(name string) []string { return uses[name] })
	return slices.DeleteFunc(files, func(file string) bool { return !slices.Contains(needed, moduleOf(file)) }), nil
}
