package step

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// SystemPath ends the PATH of every command.
const SystemPath = "/usr/bin:/bin"

// PrivateDir is the directory in the scratch directory that serves as HOME.
const PrivateDir = ".home"

// Inherited are the variables that reach a tool as under make, and are in no key:
// they say where programs are and how much room they get, and differ from shell to shell.
var Inherited = []string{"PATH", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "OCAMLRUNPARAM", "GLIBC_TUNABLES"}

// hugePages has glibc's malloc ask for huge pages, which many Linux systems give only when asked.
// Without them a Coq built by OCaml 4 spends a third of a short compile on faulting in its heap.
const hugePages = "GLIBC_TUNABLES=glibc.malloc.hugetlb=1"

// Environ returns those of the named variables that are set, as NAME=value.
func Environ(names []string) (env []string) {
	for _, name := range names {
		if value, set := os.LookupEnv(name); set {
			env = append(env, name+"="+value)
		}
	}
	return env
}

// SearchPath returns a PATH: some directories, then the user's, then the system's.
func (j *Job) SearchPath(first ...string) string {
	dirs := slices.Clone(first)
	for _, variable := range j.env {
		if list, ok := strings.CutPrefix(variable, "PATH="); ok {
			// A relative directory would lead into the scratch directory.
			dirs = append(dirs, slices.DeleteFunc(filepath.SplitList(list), func(dir string) bool { return !filepath.IsAbs(dir) })...)
		}
	}
	return strings.Join(append(dirs, strings.Split(SystemPath, ":")...), string(filepath.ListSeparator))
}

// environment returns what every command of the job gets.
func (j *Job) environment() ([]string, error) {
	err := j.Mkdir(PrivateDir)
	// Tools put the names of temporary files into shell lines, unquoted.
	if j.temp == "" {
		if j.temp = j.Path(PrivateDir); !isPlain(j.temp) && err == nil {
			base := os.TempDir()
			if !isPlain(base) {
				base = "/tmp"
			}
			j.temp, err = os.MkdirTemp(base, "nyala-")
		}
	}
	// Of two values for a variable the later counts.
	return append(append([]string{hugePages}, j.env...), "PATH="+j.SearchPath(), "HOME="+j.Path(PrivateDir), "TMPDIR="+j.temp), err
}

// isPlain reports whether a shell takes an absolute path as it is.
func isPlain(path string) bool {
	return runtime.GOOS == "windows" || filepath.IsAbs(path) && !strings.ContainsFunc(path, func(r rune) bool {
		return r >= utf8.RuneSelf || !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("/._+-@", r)
	})
}
