// This is a test double for coqc, not a compiler. It is quick, and strict in the ways that a build tool can get wrong.
//
// It understands one sentence a line:
//
//	From P Require M.                    loads P.M, which must be consistent with all else that is loaded
//	Definition v := 1.                   its value, and the position that the object holds
//	Goal P.M.v = 1. ...                  a claim on the value of a loaded module
//	Lemma ... Qed.                       a proof: it is not part of what dependents record
//	Print ...                            makes the object depend on the proofs of all that is loaded, and crashes if some are left out
//	Peek.                                the same, by a command that Nyala does not know, as a plugin's
//	Borrow P.M.                          takes over the position of a loaded module
//	Declare ML Module "P.plugin".        reads P/plugin.cmxs on OCAMLPATH, and fails unless that holds 0
//	Say WORD .                           prints it
//	Broken.                              fails
//	Await FILE .                         writes half an object, and waits for the file to exist
//
// Its library directory is lib, beside the program.
package main

import (
	"crypto/md5"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

type library struct {
	Name, Value string
	Flags, Seen []string
	Deps        []string
}

type compiler struct {
	bindings [][2]string // directory, logical name
	self     object
	loaded   map[string]*object
}

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if slices.Contains(args, "--print-version") || slices.Contains(args, "-config") {
		self, err := os.Executable()
		fmt.Printf("8.16.1 double\nCOQLIB=%s\n", filepath.Join(filepath.Dir(self), "lib"))
		return err
	}
	c := &compiler{loaded: map[string]*object{}, self: object{line: 1}}
	source := args[len(args)-1]
	for _, dir := range slices.Backward(filepath.SplitList(os.Getenv("COQPATH"))) {
		c.bindings = append(c.bindings, [2]string{dir, ""})
	}
	for i := 0; i < len(args)-1; i++ {
		switch args[i] {
		case "-Q", "-R":
			c.bindings = append(c.bindings, [2]string{args[i+1], args[i+2]})
			if rel, err := filepath.Rel(args[i+1], strings.TrimSuffix(source, ".v")); err == nil && filepath.IsLocal(rel) {
				c.self.Name = args[i+2] + "." + strings.ReplaceAll(rel, "/", ".")
			}
			i += 2
		default:
			c.self.Flags = append(c.self.Flags, args[i])
		}
	}
	text, err := os.ReadFile(source)
	if err != nil {
		return err
	}
	file := source + "o"
	for n, line := range strings.Split(string(text), "\n") {
		if strings.HasPrefix(line, "Lemma") {
			c.self.proofs = append(c.self.proofs, line...)
		} else if err := c.sentence(strings.Fields(strings.ReplaceAll(line+" ", ". ", " ")), n+1, file); err != nil {
			return fmt.Errorf("File \"./%s\", line %d, characters 0-1:\nError: %w", source, n+1, err) //nolint:staticcheck // as coqc words it
		}
	}
	return os.WriteFile(file, c.self.encode(), 0o666)
}

func (c *compiler) sentence(words []string, line int, file string) error {
	if len(words) == 0 {
		return nil
	}
	switch words[0] {
	case "From":
		return c.load(words[1]+"."+words[3], nil)
	case "Definition":
		c.self.Value, c.self.line = words[3], line
	case "Goal":
		if dep, ok := c.loaded[strings.TrimSuffix(words[1], ".v")]; !ok || dep.Value != words[3] {
			return fmt.Errorf("%s is not %s", words[1], words[3])
		}
	case "Print", "Peek":
		for _, name := range c.self.Deps {
			if c.loaded[name].proofs == nil {
				os.Exit(139) // as a shell reports a fault of memory
			}
			c.self.Seen = append(c.self.Seen, string(c.loaded[name].proofs))
		}
	case "Borrow":
		c.self.line = c.loaded[words[1]].line
	case "Declare":
		name, _, _ := strings.Cut(strings.Trim(words[3], `"`), ".")
		if code, _ := os.ReadFile(filepath.Join(os.Getenv("OCAMLPATH"), name, "plugin.cmxs")); string(code) != "0" {
			return errors.New("the plugin refuses")
		}
	case "Say":
		fmt.Println(words[1])
	case "Broken":
		return errors.New("broken")
	case "Await":
		err := os.WriteFile(file, []byte("Coq!"), 0o666)
		for _, absent := os.Stat(words[1]); absent != nil; _, absent = os.Stat(words[1]) {
			time.Sleep(10 * time.Millisecond)
		}
		return err
	}
	return nil
}

func (c *compiler) load(name string, want *[md5.Size]byte) error {
	for _, b := range slices.Backward(c.bindings) {
		rest, under := strings.CutPrefix(name, b[1]+".")
		data, err := os.ReadFile(filepath.Join(b[0], strings.ReplaceAll(rest, ".", "/")+".vo"))
		if err != nil || !under && b[1] != "" {
			continue
		}
		dep, err := decode(data)
		if err != nil || dep.Name != name {
			return fmt.Errorf("the object of %s is damaged, or of another library", name)
		}
		if want != nil && *want != dep.digest {
			return fmt.Errorf("inconsistent assumptions over %s", name)
		}
		if _, done := c.loaded[name]; done {
			return nil
		}
		c.loaded[name], c.self.Deps, c.self.digests = dep, append(c.self.Deps, name), append(c.self.digests, dep.digest)
		for i, below := range dep.Deps {
			err = errors.Join(err, c.load(below, &dep.digests[i]))
		}
		return err
	}
	return fmt.Errorf("cannot find %s", name)
}
