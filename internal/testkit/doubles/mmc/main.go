// This mmc is a test double of the Mercury compiler and its scripts. It is no Mercury compiler.
//
// "mmc install PREFIX" makes an installation whose mmc, mgnuc, c2init, mkinit and ml are all this program.
// The double reads declarations with a parser of its own, and fails when a file that the user guide says a stage
// reads is absent. It turns a small part of Mercury into C, which the real C compiler and linker then judge:
//
//	:- func f = string.
//	f = "text" ++ g ++ other.h.
//	:- pragma foreign_proc("C", g = (S::out), [...], "C code").
//	main(!IO) :- io.write_string(f, !IO).
//	:- initialise start/2.
//
// Other clauses are passed over.
package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang/mercury/scan"
)

const defaultGrade = "hlc.gc"

func main() {
	tools := map[string]func(args){"mmc": mmc, "mgnuc": mgnuc, "c2init": c2init, "mkinit": mkinit, "ml": ml}
	switch tool := tools[filepath.Base(os.Args[0])]; {
	case len(os.Args) == 3 && os.Args[1] == "install":
		install(os.Args[2], tools)
	case tool != nil:
		tool(os.Args[1:])
	default:
		fail("usage: mmc install PREFIX")
	}
}

func fail(format string, values ...any) {
	fmt.Fprintf(os.Stderr, format+"\n", values...)
	os.Exit(1)
}

func check(err error) {
	if err != nil {
		fail("mmc double: %v", err)
	}
}

func read(file string) string {
	data, err := os.ReadFile(file)
	check(err)
	return string(data)
}

// write refuses a file that is there already: it may be a link to an output of another step.
func write(file, text string) {
	f, err := os.OpenFile(file, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o777)
	check(err)
	_, err = f.WriteString(text)
	check(errors.Join(err, f.Close()))
}

func install(prefix string, tools map[string]func(args)) {
	self, err := os.Executable()
	check(err)
	put := func(text string, place ...string) {
		file := filepath.Join(prefix, filepath.Join(place...))
		check(os.MkdirAll(filepath.Dir(file), 0o777))
		write(file, text)
	}
	for name := range tools {
		put(read(self), "bin", name)
	}
	for name := range scan.StandardNames() {
		for _, suffix := range []string{".int", ".int2", ".int3"} {
			put("", "lib/mercury/ints", name+suffix)
		}
		put("", "lib/mercury/inc", name+".mh")
		put("", "lib/mercury/lib", defaultGrade, "inc", name+".mih")
	}
}

func stdlib() string {
	if dir := os.Getenv("MERCURY_STDLIB_DIR"); dir != "" {
		return dir
	}
	return filepath.Join(os.Args[0], "..", "..", "lib", "mercury")
}

type args []string

// values returns the word after each use of one of the flags.
func (a args) values(flags ...string) []string {
	var values []string
	for i := 1; i < len(a); i++ {
		if slices.Contains(flags, a[i-1]) {
			values = append(values, a[i])
		}
	}
	return values
}

func (a args) last(flag, otherwise string) string {
	values := append([]string{otherwise}, a.values(flag)...)
	return values[len(values)-1]
}

func (a args) grade() string { return a.last("--grade", defaultGrade) }

// cc runs the C compiler on the words after "--".
func (a args) cc(more ...string) {
	cmd := exec.Command("cc", slices.Concat(a[slices.Index(a, "--")+1:], more)...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	check(cmd.Run())
}

// gradeSymbol is used by every object and defined by the start-up code, so that mixed grades do not link.
func (a args) gradeSymbol() string { return "MR_grade_" + strings.ReplaceAll(a.grade(), ".", "_") }

func mgnuc(a args) {
	a.cc("-DMR_GRADE="+a.gradeSymbol(), "-I"+filepath.Join(stdlib(), "inc"), "-I"+filepath.Join(stdlib(), "lib", a.grade(), "inc"))
}

func ml(a args) {
	var dirs []string
	for _, dir := range a[:slices.Index(a, "--")].values("-L") {
		dirs = append(dirs, "-L"+dir)
	}
	a.cc(dirs...)
}

var initLine = regexp.MustCompile(`(?m)^INIT (\w+)$`)

// inits returns the start-up functions that the C and .init files among the arguments name.
func (a args) inits(output string) []string {
	var names []string
	for _, file := range a {
		if suffix := filepath.Ext(file); file != output && (suffix == ".c" || suffix == ".init") {
			for _, match := range initLine.FindAllStringSubmatch(read(file), -1) {
				names = append(names, match[1])
			}
		}
	}
	return names
}

func mkinit(a args) {
	if !slices.Contains(a, "-k") {
		fail("the double of mkinit needs -k")
	}
	output := a.last("-o", "")
	write(output, "INIT "+strings.Join(a.inits(output), "\nINIT ")+"\n")
}

func c2init(a args) {
	output := a.last("--init-c-file", "")
	var declarations, calls string
	for _, name := range a.inits(output) {
		declarations, calls = declarations+"void "+name+"(void);\n", calls+name+"();\n"
	}
	write(output, "const char "+a.gradeSymbol()+" = 0;\n"+declarations+"void mercury_main(void);\nint main(void) {\n"+calls+"mercury_main();\n}\n")
}
