package trial

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/resolve"
	"github.com/nyala/nyala/internal/shell"
	"github.com/nyala/nyala/internal/workspace"
)

// A Compile is one source that the build gave the compiler.
type Compile struct {
	Dir, Source string
	Options     [][]string // each flag with its operands, as they were written
	Kept        string     // names a copy of the source
}

// Tools returns the programs of Rocq by their names: those of COQBIN, or else of PATH.
func Tools() map[string]string {
	dirs := filepath.SplitList(os.Getenv("PATH"))
	if bin := os.Getenv("COQBIN"); bin != "" {
		abs, _ := filepath.Abs(bin) // with no working directory we would not have come here
		dirs = []string{abs}
	}
	tools := map[string]string{}
	for _, dir := range slices.DeleteFunc(dirs, func(dir string) bool { return !filepath.IsAbs(dir) }) {
		entries, _ := os.ReadDir(dir) // PATH may name what is not there
		for _, e := range entries {
			if name := e.Name(); tools[name] == "" && (strings.HasPrefix(name, "coq") || strings.HasPrefix(name, "rocq")) {
				if tool, err := exec.LookPath(filepath.Join(dir, name)); err == nil {
					tools[name] = tool
				}
			}
		}
	}
	return tools
}

// installTools fills the directory that comes first on PATH. It has all the tools, as it serves as COQBIN too.
func (r *Run) installTools(q Request) (err error) {
	tools := Tools()
	if tools["coqc"] == "" && tools["rocq"] == "" {
		return diag.Errorf(diag.Pos{}, "%v", resolve.ErrNoCompiler).Hintf(resolve.InstallHint)
	}
	for name, tool := range tools {
		command := []string{tool}
		if workspace.Stem(name) == "coqc" || workspace.Stem(name) == "rocq" {
			command = append(slices.Clip(q.StandIn), r.dir, q.Root, strconv.FormatBool(q.Really), tool)
		}
		script := fmt.Appendf(nil, "#!/bin/sh\nexec %s \"$@\"\n", shell.Quote(command...))
		err = errors.Join(err, os.WriteFile(filepath.Join(r.dir, binDir, name), script, 0o777))
	}
	return err
}

// StandIn takes the compiler's place, and returns its exit status. It notes a compile and writes empty objects.
// All other calls go to the real program. The arguments are those that installTools gives, and then the build's.
func StandIn(args []string) (int, error) {
	if len(args) < 4 {
		return 0, errors.New("only nyala adopt starts this command")
	}
	r, really, tool, args := &Run{dir: args[0], root: args[1]}, args[2] == "true", args[3], args[4:]
	r.Tree = filepath.Join(r.dir, treeDir, filepath.Base(r.root))
	rest := args
	if workspace.Stem(filepath.Base(tool)) == "rocq" {
		i := slices.IndexFunc(args, func(arg string) bool { return !strings.HasPrefix(arg, "-") })
		if i < 0 || args[i] != "c" && args[i] != "compile" {
			return r.forward(tool, args)
		}
		rest = args[i+1:]
	}
	options, sources := project.Split(rest, func(word string) bool { return filepath.Ext(word) == ".v" || isFile(word+".v") })
	dir, err := resolved(".")
	if err != nil {
		return 0, err
	}
	really = really || len(sources) == 0
	for _, source := range sources {
		source = strings.TrimSuffix(source, ".v") + ".v"
		file := r.Locate(r.Locate(".", dir), source)
		if !isFile(source) || filepath.IsAbs(file) {
			return r.forward(tool, args)
		}
		really = really || r.isProbe(file)
		if err := r.note(Compile{Dir: dir, Source: source, Options: options}); err != nil {
			return 0, err
		}
		if !really {
			if err := r.fakeObjects(source, options); err != nil {
				return 0, err
			}
		}
	}
	if really {
		return r.forward(tool, args)
	}
	return 0, os.WriteFile(filepath.Join(r.dir, fakedFile), nil, 0o666)
}

// fakedFile is there once an empty object is.
const fakedFile = "faked"

// isProbe tells a file with which a configure script tries the compiler out. It must get the true answer.
func (r *Run) isProbe(file string) bool {
	return os.Getenv(targetVariable) == "" && os.Getenv("INSIDE_DUNE") == "" && !isFile(filepath.Join(r.root, file)) && !isFile(filepath.Join(r.dir, fakedFile))
}

func isFile(file string) bool {
	info, err := os.Stat(file)
	return err == nil && info.Mode().IsRegular()
}

func resolved(dir string) (string, error) {
	abs, err := filepath.Abs(dir)
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(abs)
}

func (r *Run) forward(tool string, args []string) (int, error) {
	cmd := exec.Command(tool, args...)
	// coqc may start rocq, which must then be the real one.
	dirs := slices.DeleteFunc(filepath.SplitList(os.Getenv("PATH")), func(dir string) bool { return dir == filepath.Join(r.dir, binDir) })
	cmd.Env = append(os.Environ(), "PATH="+strings.Join(dirs, string(filepath.ListSeparator)))
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	err := cmd.Run()
	if exit := (*exec.ExitError)(nil); errors.As(err, &exit) && exit.Exited() {
		return exit.ExitCode(), nil
	}
	return 0, err
}

// note appends a compile by one write, so that those of a parallel build do not mix.
func (r *Run) note(c Compile) error {
	c.Kept = rand.Text()
	if kept := filepath.Join(r.dir, keptDir, c.Kept); os.Link(c.Source, kept) != nil {
		if err := atomicfile.Copy(c.Source, kept); err != nil {
			return err
		}
	}
	line, err := json.Marshal(c)
	if err != nil {
		return err
	}
	f, err := os.OpenFile(filepath.Join(r.dir, compilesFile), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return err
	}
	_, err = f.Write(append(line, '\n'))
	return errors.Join(err, f.Close())
}

// fakeObjects writes what the compiler would, empty. It writes nothing outside the copy, where a real build could take it for its own.
func (r *Run) fakeObjects(source string, options [][]string) error {
	stem, suffixes := workspace.Stem(source), []string{".vo", ".vos", ".vok", ".glob"}
	var files []string
	for _, option := range options {
		switch flag := option[0]; {
		case flag == "-o" && len(option) > 1:
			stem = workspace.Stem(option[1])
		case flag == "-vos" || flag == "-vok" || flag == "-vio":
			suffixes = []string{"." + flag[1:]}
		case flag == "-dump-glob" && len(option) > 1:
			files = append(files, option[1])
		}
	}
	files = append(files, filepath.Join(filepath.Dir(stem), "."+filepath.Base(stem)+".aux"))
	for _, suffix := range suffixes {
		files = append(files, stem+suffix)
	}
	for _, file := range files {
		dir, err := resolved(filepath.Dir(file))
		if _, ours := workspace.Below(r.dir, dir); err == nil && ours {
			err = os.WriteFile(file, nil, 0o666)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
