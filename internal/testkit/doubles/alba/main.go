// This is a test double for alba, not a verifier. It proves nothing, and shares no code with the real step runner.
//
// It takes "compile -I ROOT [FLAGS] MODULE", and finds files and stamps as alba does. A use block stands on
// one line. After it, "theorem X" states X, and "needs X" fails unless a visible interface states X. An interface
// may state only what its implementation does. The flag -strict makes the word "sloppy" a fault, and -idle does nothing.
package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

func main() {
	if err := compile(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

type verifier struct {
	root   string
	strict bool
	seen   map[string]bool
	known  map[string]bool
}

func compile(args []string) error {
	if len(args) < 4 || args[0] != "compile" || args[1] != "-I" {
		return fmt.Errorf("the double of alba does not take %q", args)
	}
	if slices.Contains(args, "-idle") {
		return nil
	}
	module := args[len(args)-1]
	fmt.Printf("Compile module %q\n", module)
	v := &verifier{root: args[2], strict: slices.Contains(args, "-strict"), seen: map[string]bool{}, known: map[string]bool{}}
	if err := v.verify(module+".al", true); err != nil {
		return err
	}
	if _, err := os.Stat(module + ".ali"); err != nil {
		return nil //nolint:nilerr // an interface is optional
	}
	return v.verify(module+".ali", false)
}

func (v *verifier) verify(file string, proves bool) error {
	lines, err := v.read(file)
	if err != nil {
		return err
	}
	for i, line := range lines {
		switch word, theorem, _ := strings.Cut(line, " "); {
		case word == "theorem" && proves:
			v.known[theorem] = true
		case (word == "theorem" || word == "needs") && !v.known[theorem], word == "sloppy" && v.strict:
			return fmt.Errorf("%s:%d:1: Cannot prove", file, i+1)
		}
	}
	return os.WriteFile(stamp(file), nil, 0o666)
}

// read returns the lines of a file, after loading the interfaces that it uses.
func (v *verifier) read(file string) ([]string, error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	lines := strings.Split(string(data), "\n")
	if block, ok := strings.CutPrefix(lines[0], "use "); ok {
		for _, name := range strings.Split(strings.TrimSuffix(block, " end"), "; ") {
			dir := filepath.Dir(file)
			if dot := strings.LastIndexByte(name, '.'); dot >= 0 {
				dir, name = filepath.Join(v.root, name[:dot]), name[dot+1:]
			}
			if err := v.load(filepath.Join(dir, name+".ali")); err != nil {
				return nil, err
			}
		}
	}
	return lines, nil
}

func (v *verifier) load(file string) error {
	if v.seen[file] {
		return nil
	}
	v.seen[file] = true
	if !fresh(file) || filepath.Dir(file) == "." && !fresh(strings.TrimSuffix(file, "i")) {
		return fmt.Errorf("%s has to be recompiled", file)
	}
	lines, err := v.read(file)
	for _, line := range lines {
		if theorem, ok := strings.CutPrefix(line, "theorem "); ok {
			v.known[theorem] = true
		}
	}
	return err
}

func stamp(file string) string {
	return filepath.Join(filepath.Dir(file), ".alba", filepath.Base(file)+".json")
}

func fresh(file string) bool {
	source, errSource := os.Stat(file)
	mark, errMark := os.Stat(stamp(file))
	return errSource == nil && errMark == nil && !mark.ModTime().Before(source.ModTime())
}
