package main

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const runtimeHeader = "#pragma once\ntypedef char *MR_String;\nextern const char MR_GRADE_VAR;\n"

// split parts a script's own flags from the words for the tool that it starts. Like the scripts,
// it takes the first word that it does not know for the start of those.
func (a args) split(switches, valued string) (own, rest args) {
	for len(a) > 0 {
		switch {
		case a[0] == "--":
			return own, a[1:]
		case slices.Contains(strings.Fields(switches), a[0]):
			own, a = append(own, a[0]), a[1:]
		case slices.Contains(strings.Fields(valued), a[0]) && len(a) > 1:
			own, a = append(own, a[:2]...), a[2:]
		default:
			return own, a
		}
	}
	return own, nil
}

// start runs the command that a variable holds, which is split at blanks, or else another.
func start(variable, otherwise string, words ...[]string) {
	line := append(strings.Fields(cmp.Or(os.Getenv(variable), otherwise)), slices.Concat(words...)...)
	cmd := exec.Command(line[0], line[1:]...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	check(cmd.Run())
}

// useTemp fails as the scripts do, which use TMPDIR without quotes.
func useTemp() {
	if dir := os.Getenv("TMPDIR"); strings.ContainsAny(dir, " \t\n*?[") {
		fail("unable to create a temporary file in %s", dir)
	}
}

// gradeSymbol is used by every object and defined by the start-up code, so that mixed grades do not link.
func (a args) gradeSymbol() string { return "MR_grade_" + strings.ReplaceAll(a.grade(), ".", "_") }

// mgnuc searches the installation before any directory that it is given.
func mgnuc(a args) {
	own, rest := a.split("--c-debug --no-c-optimize --no-ansi --no-check --no-mercury-stdlib-dir", "--grade")
	flags := []string{"-DMR_GRADE_VAR=" + own.gradeSymbol()}
	if !own.has("--no-mercury-stdlib-dir") {
		flags = append(flags, "-I"+filepath.Join(stdlib(), "inc"), "-I"+filepath.Join(stdlib(), "lib", own.grade(), "inc"))
	}
	if strings.HasPrefix(own.grade(), "asm_fast") {
		useTemp()
	}
	start("MERCURY_C_COMPILER", "cc", flags, rest)
}

// splitForLink is split for ml and c2init.
func (a args) splitForLink() (own, rest args) {
	return a.split("--c-debug --no-strip --no-demangle --no-main --allow-undefined --no-readline --extra-inits --ssdb --trace --static --make-shared-lib",
		"--grade --mercury-libs --init-c-file --trace-init-file --runtime-flags -L -R")
}

// ml strips programs, refuses undefined symbols in a library, splits its directories at blanks, and starts a relative run path in its working directory.
func ml(a args) {
	own, rest := a.splitForLink()
	useTemp()
	var last string
	for _, dir := range own.values("-L") {
		last += " -L" + dir
	}
	for _, dir := range own.values("-R") {
		whole, err := filepath.Abs(dir)
		check(err)
		last += " -Wl,-rpath," + whole
	}
	if own.has("--make-shared-lib") {
		if !own.has("--allow-undefined") {
			rest = append(rest, "-Wl,--no-undefined,--defsym="+own.gradeSymbol()+"=0")
		}
		start("MERCURY_LINK_SHARED_OBJ", "cc -shared", rest, strings.Fields(last))
		return
	}
	if !own.has("--no-strip") && !own.has("--c-debug") {
		last += " -s"
	}
	start("MERCURY_C_COMPILER", "cc", rest, strings.Fields(last))
}

var initLine = regexp.MustCompile(`(?m)^REQUIRED_INIT (\w+)$`)

// inits returns the start-up functions that C and .init files name.
func inits(files []string) (names []string) {
	for _, file := range files {
		for _, match := range initLine.FindAllStringSubmatch(read(file), -1) {
			names = append(names, match[1])
		}
	}
	return names
}

func mkinit(a args) {
	own, files := a.split("-k", "-o")
	if !own.has("-k") {
		fail("the double of mkinit needs -k")
	}
	write(own.last("-o", ""), lines("REQUIRED_INIT", inits(files)))
}

func c2init(a args) {
	own, files := a.splitForLink()
	var declarations, calls string
	for _, name := range inits(files) {
		declarations, calls = declarations+"void "+name+"(void);\n", calls+name+"();\n"
	}
	write(own.last("--init-c-file", ""), fmt.Sprintf("const char %s = 0;\n%svoid %s(void);\nint main(void) {\n%s%[3]s();\n}\n",
		own.gradeSymbol(), declarations, entryPoint, calls))
}
