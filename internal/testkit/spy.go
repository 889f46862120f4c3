package testkit

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// A Spy stands before the real Rocq compiler on PATH, and notes each compile of a source that starts with a comment.
type Spy struct {
	Bin string // the directory to put on PATH
	log string
}

// A Compile is one run of the compiler.
type Compile struct {
	Name string // the logical name that the compiler gave the module
	Args []string
}

// spyScript leaves the prelude out, as loading that is most of a small compile's time.
const spyScript = `#!/bin/sh
for source; do :; done
case "$1 $source" in
dep*) exec %[1]q "$@" ;;
*.v) grep -q '^(\* ' "$source" || exec %[1]q "$@" ;;
*) exec %[1]q "$@" ;;
esac
%[1]q "$@" -noinit || exit
printf '%%s\n' "$(head -n 1 "$source")" "$(sed -n '2s/^F//p' "${source%%.v}.glob")" "$@" > "$(mktemp %[2]q/XXXXXX)"
`

// NewSpy skips the test if there is no compiler.
func NewSpy(t testing.TB) *Spy {
	t.Helper()
	Need(t, "coqc", "sh")
	s := &Spy{Bin: t.TempDir(), log: t.TempDir()}
	for _, name := range []string{"coqc", "rocq"} {
		if tool, err := exec.LookPath(name); err == nil {
			if err := os.WriteFile(filepath.Join(s.Bin, name), fmt.Appendf(nil, spyScript, tool, s.log), 0o777); err != nil {
				t.Fatal(err)
			}
		}
	}
	return s
}

// Take returns the compiles that have passed since it was last called, by the first line of the source.
func (s *Spy) Take(t Reporter) map[string]Compile {
	t.Helper()
	log := &Workspace{T: t, Dir: s.log}
	compiles := map[string]Compile{}
	for file, text := range log.Files(func(string) bool { return true }) {
		lines := strings.Split(strings.TrimSuffix(text, "\n"), "\n")
		compiles[lines[0]] = Compile{Name: lines[1], Args: lines[2 : len(lines)-1]}
		log.Remove(file)
	}
	return compiles
}

// Fresh returns a new, empty workspace below this one, for one case of a property test.
func (w *Workspace) Fresh(t Reporter) *Workspace {
	t.Helper()
	dir, err := os.MkdirTemp(w.Dir, "case")
	fresh := &Workspace{T: t, Dir: filepath.Join(dir, "ws"), Env: w.Env, nyala: w.nyala}
	fresh.must(err)
	fresh.must(os.Mkdir(fresh.Dir, 0o777))
	return fresh
}
