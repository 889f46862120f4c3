package run

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/record"
	"github.com/nyala/nyala/internal/shell"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// setUpEditor serves bazel run. An editor finds a project's own objects beside their sources, by the project file,
// and all others as if they were installed. It gets copies, as it may compile over them.
func setUpEditor(job *step.Job, set *record.Set) error {
	root := os.Getenv("BUILD_WORKSPACE_DIRECTORY")
	if root == "" {
		return errors.New("start this with bazel run")
	}
	s, err := newStage(job, set.Installation)
	if err != nil {
		return err
	}
	modules, err := s.closure(set.Modules)
	// Bazel empties the runfiles of what it does not know, so the libraries lie beside them.
	libraries := filepath.Dir(step.Abs(".")) + ".libraries"
	if err = cmp.Or(err, os.RemoveAll(libraries)); err != nil {
		return err
	}
	var plugins []string
	for _, m := range modules {
		name, err := s.name(m)
		if err == nil {
			err = atomicfile.Copy(m.Stem+".vo", filepath.Join(libraries, qualid.Path(name)+".vo"))
		}
		if !strings.HasPrefix(m.Source.Path, "external/") && err == nil {
			err = atomicfile.Copy(m.Stem+".vo", filepath.Join(root, workspace.Stem(m.Source.Path)+".vo"))
		}
		built, errPlugins := step.Closure(job, m.Plugins, func(p *record.Plugin) []string { return p.Deps })
		if err = cmp.Or(err, errPlugins); err != nil {
			return err
		}
		for _, p := range built {
			plugins = append(plugins, filepath.Dir(p.Output))
		}
	}
	in, separator := s.installation, string(filepath.ListSeparator)
	in.Roots = slices.Insert(in.Roots, 0, libraries)
	if delete(in.Env, "PATH"); len(plugins) > 0 {
		in.Env["OCAMLPATH"] = strings.Join(append(slices.Compact(plugins), in.Env["OCAMLPATH"]), separator)
	}
	env := slices.DeleteFunc(environment(in, ""), func(variable string) bool { return strings.HasPrefix(variable, "XDG_") })
	env = append(env, "PATH="+step.Abs(filepath.Dir(in.Coqc[0]))+separator+os.Getenv("PATH"))
	slices.Sort(env)
	return startEditor(job.Args, env, cmp.Or(os.Getenv("BUILD_WORKING_DIRECTORY"), root))
}

// startEditor runs a command with some variables. With no command it prints them.
func startEditor(command, env []string, dir string) error {
	for _, variable := range env {
		name, value, _ := strings.Cut(variable, "=")
		if len(command) == 0 {
			fmt.Printf("export %s=%s\n", name, shell.Quote(value))
		} else if err := os.Setenv(name, value); err != nil {
			return err
		}
	}
	if len(command) == 0 {
		return nil
	}
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = dir, os.Stdin, os.Stdout, os.Stderr
	return cmd.Run()
}
