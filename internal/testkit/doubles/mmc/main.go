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
// Other clauses are passed over. With --intermodule-optimization, a function that is one string is inlined through a .opt file.
//
// That C also suits Mercury's own scripts and runtime. If PREFIX has a mgnuc already, only mmc and the interfaces are installed.
package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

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
	if _, err := os.Stat(filepath.Join(prefix, "bin", "mgnuc")); err == nil {
		put(read(self), "bin", "mmc")
	} else {
		for name := range tools {
			put(read(self), "bin", name)
		}
		put(runtimeHeader, "lib/mercury/inc/mercury.h")
		put("", "lib/mercury/inc/cord.h") // one of the collector's, which have plain names
	}
	for name := range scan.StandardNames() {
		for _, suffix := range []string{".int", ".int2", ".int3"} {
			put("", "lib/mercury/ints", name+suffix)
		}
		put("", "lib/mercury/inc", name+".mh")
		put("", "lib/mercury/ints", defaultGrade, name+".opt")
		put("", "lib/mercury/lib", defaultGrade, "inc", name+".mih")
	}
}

func stdlib() string {
	if dir := os.Getenv("MERCURY_STDLIB_DIR"); dir != "" {
		return dir
	}
	self, err := os.Executable()
	check(err)
	return filepath.Join(self, "..", "..", "lib", "mercury")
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

func (a args) has(flag string) bool { return slices.Contains(a, flag) }

// on reports whether a switch is last given as --NAME, and not as --no-NAME.
func (a args) on(name string) bool {
	for _, word := range slices.Backward(a) {
		if word == "--"+name || word == "--no-"+name {
			return word == "--"+name
		}
	}
	return false
}

func (a args) grade() string { return a.last("--grade", defaultGrade) }
