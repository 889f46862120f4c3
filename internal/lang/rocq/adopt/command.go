package adopt

import (
	"errors"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/rocq/adopt/trial"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/shell"
	"github.com/nyala/nyala/internal/workspace"
)

// Script returns a command as a line for the shell. It is "" for no command.
func Script(command []string) (string, error) {
	script := shell.Quote(command...)
	if len(command) == 3 && path.Base(command[0]) == "sh" && command[1] == "-c" {
		script = strings.TrimSpace(command[2])
	}
	if strings.ContainsAny(script, "\r\n") {
		return "", errors.New("the command must fit on one line: join its parts with &&, or put it in a script")
	}
	return script, nil
}

// usualBuild returns the nearest directory that has a build, and its command: the adopted one, or else what a person would type.
func usualBuild(ws *workspace.Workspace, start string) (dir, script string, err error) {
	for dir = start; ; dir = path.Dir(dir) {
		has := func(name string) bool { return ws.Walked(workspace.Join(dir, name)) }
		adopted, projectFile := ws.Settings(dir).Own(project.AdoptedKey, dir), slices.IndexFunc(project.FileNames, has)
		switch {
		case len(adopted) > 0 && adopted[len(adopted)-1].Value != "":
			return dir, adopted[len(adopted)-1].Value, nil
		case slices.ContainsFunc(project.MakefileNames, has):
			return dir, "make", nil
		case has("dune-project"):
			return dir, "dune build", nil
		case slices.ContainsFunc(project.ConfigureNames, has):
			return "", "", diag.Errorf(diag.Pos{}, "there is no Makefile yet in %s", ws.Abs(dir)).Hintf("%s", configureHint(ws, dir))
		case projectFile >= 0:
			return dir, byCoqMakefile(ws.Dir(dir), project.FileNames[projectFile]), nil
		case dir == ".":
			return "", "", diag.Errorf(diag.Pos{}, "no Makefile, dune-project or project file is in %s", ws.Abs(start)).
				Hintf("give the command that builds the project: nyala adopt -- COMMAND")
		}
	}
}

// configureHint says how to adopt a build that has a configure script. It is "" if there is none.
func configureHint(ws *workspace.Workspace, dir string) string {
	for _, name := range project.ConfigureNames {
		if ws.Walked(workspace.Join(dir, name)) {
			return "if " + name + " must run first, give the whole command, with its arguments: nyala adopt -- sh -c './" + name + " && make'"
		}
	}
	return ""
}

func byCoqMakefile(d *workspace.Dir, projectFile string) string {
	tool, makefile := "coq_makefile", "Makefile.coq"
	if trial.Tools()[tool] == "" {
		tool = "rocq makefile"
	}
	if i := slices.IndexFunc(d.Files, project.IsLocalMakefile); i >= 0 {
		makefile = workspace.Stem(d.Files[i])
	}
	if os.Getenv("COQBIN") != "" {
		tool = `"$COQBIN"/` + tool
	}
	return tool + " " + shell.Quote("-f", projectFile, "-o", makefile) + " && " + shell.Quote("make", "-f", makefile)
}

// A stage is one of the commands that && or ; join. Its words keep their quotes.
type stage []string

// stages splits a script, as far as it has no loop or condition.
func stages(script string) (all []stage) {
	var words stage
	var quote byte
	start, depth := 0, 0
	for i := 0; i <= len(script); i++ {
		ends := i == len(script) || quote == 0 && depth == 0 && (script[i] == ';' || strings.HasPrefix(script[i:], "&&"))
		if ends || quote == 0 && depth == 0 && (script[i] == ' ' || script[i] == '\t') {
			if start < i {
				words = append(words, script[start:i])
			}
			if ends && i < len(script) && script[i] == '&' {
				i++
			}
			if start = i + 1; ends && len(words) > 0 {
				if all = append(all, words); slices.Contains([]string{"for", "if", "while", "until", "case", "{"}, words[0]) {
					return all
				}
				words = nil
			}
			continue
		}
		switch c := script[i]; {
		case c == '\\' && quote != '\'' && i+1 < len(script):
			i++
		case c == quote:
			quote = 0
		case quote != 0:
		case c == '\'' || c == '"' || c == '`':
			quote = c
		case c == '(':
			depth++
		case c == ')' && depth > 0:
			depth--
		}
	}
	return all
}

// makeCall returns the call of make in a stage with its variables, and without its options and goals. It is "" if there is none.
func (s stage) makeCall() string {
	i := slices.IndexFunc(s, func(word string) bool { return path.Base(word) == "make" || path.Base(word) == "gmake" })
	if i < 0 {
		return ""
	}
	notVariable := func(word string) bool { return !strings.Contains(word, "=") || strings.HasPrefix(word, "-") }
	before, after := slices.DeleteFunc(slices.Clone(s[:i]), notVariable), slices.DeleteFunc(slices.Clone(s[i+1:]), notVariable)
	return strings.Join(slices.Concat(before, s[i:i+1], []string{"-s"}, after), " ")
}

// prelude returns a script that does some stages, and ends where it started.
func prelude(before []stage) string {
	for len(before) > 0 && before[len(before)-1][0] == "cd" {
		before = before[:len(before)-1]
	}
	var parts []string
	for _, s := range before {
		parts = append(parts, strings.Join(s, " "))
	}
	if slices.ContainsFunc(before, func(s stage) bool { return s[0] == "cd" }) {
		return "(" + strings.Join(parts, " && ") + ")"
	}
	return strings.Join(parts, " && ")
}

// andThen joins scripts, of which some may be empty.
func andThen(scripts ...string) string {
	return strings.Join(slices.DeleteFunc(scripts, func(s string) bool { return s == "" }), " && ")
}
