// This is a test double for coqc, not a compiler. It is quick, and strict in the ways that a build tool can get wrong.
//
// It understands one sentence a line:
//
//	From P Require M.                    loads P.M, which must be consistent with all else that is loaded
//	Definition v := 1.                   its value
//	Goal P.M.v = 1. ...                  a claim on the value of a loaded module
//	Lemma ... Qed.                       a proof: it is not part of what dependents record
//	Print ...                            makes the object depend on the proofs of all that is loaded
//	Declare ML Module "P.plugin".        reads P/plugin.cmxs on OCAMLPATH, and fails unless that holds 0
//	Broken.                              fails
//	Await FILE .                         writes half an object, and waits for the file to exist
//
// Its library directory is lib, beside the program.
package main

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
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
	Deps        map[string]string // digests by name
}

type compiler struct {
	bindings [][2]string // directory, logical name
	self     library
	loaded   map[string]library
	proofs   map[string]string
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
	c := &compiler{loaded: map[string]library{}, proofs: map[string]string{}, self: library{Deps: map[string]string{}}}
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
	object, proofs := source+"o", ""
	for n, line := range strings.Split(string(text), "\n") {
		if strings.HasPrefix(line, "Lemma") {
			proofs += line
		} else if err := c.sentence(strings.Fields(strings.ReplaceAll(line+" ", ". ", " ")), object); err != nil {
			return fmt.Errorf("File \"./%s\", line %d, characters 0-1:\nError: %w", source, n+1, err) //nolint:staticcheck // as coqc words it
		}
	}
	encoded, err := json.Marshal(c.self)
	return errors.Join(err, os.WriteFile(object, segments(string(encoded), proofs), 0o666))
}

func (c *compiler) sentence(words []string, object string) error {
	if len(words) == 0 {
		return nil
	}
	switch words[0] {
	case "From":
		return c.load(words[1]+"."+words[3], "")
	case "Definition":
		c.self.Value = words[3]
	case "Goal":
		if dep, ok := c.loaded[strings.TrimSuffix(words[1], ".v")]; !ok || dep.Value != words[3] {
			return fmt.Errorf("%s is not %s", words[1], words[3])
		}
	case "Print":
		c.self.Seen = append(c.self.Seen, fmt.Sprint(c.proofs))
	case "Declare":
		name, _, _ := strings.Cut(strings.Trim(words[3], `"`), ".")
		if code, _ := os.ReadFile(filepath.Join(os.Getenv("OCAMLPATH"), name, "plugin.cmxs")); string(code) != "0" {
			return errors.New("the plugin refuses")
		}
	case "Broken":
		return errors.New("broken")
	case "Await":
		err := os.WriteFile(object, []byte("Coq!"), 0o666)
		for _, absent := os.Stat(words[1]); absent != nil; _, absent = os.Stat(words[1]) {
			time.Sleep(10 * time.Millisecond)
		}
		return err
	}
	return nil
}

func (c *compiler) load(name, want string) error {
	for _, b := range slices.Backward(c.bindings) {
		rest, under := strings.CutPrefix(name, b[1]+".")
		data, err := os.ReadFile(filepath.Join(b[0], strings.ReplaceAll(rest, ".", "/")+".vo"))
		if err != nil || !under && b[1] != "" {
			continue
		}
		var dep library
		parts := strings.Split(string(data[min(16, len(data)):]), "\n")
		if len(parts) < 3 || json.Unmarshal([]byte(parts[0]), &dep) != nil || dep.Name != name {
			return fmt.Errorf("the object of %s is damaged, or of another library", name)
		}
		digest := fmt.Sprintf("%x", sha256.Sum256([]byte(parts[0])))
		if want != "" && want != digest {
			return fmt.Errorf("inconsistent assumptions over %s", name)
		}
		if _, done := c.loaded[name]; done {
			return nil
		}
		c.loaded[name], c.proofs[name], c.self.Deps[name] = dep, parts[1], digest
		for below, digest := range dep.Deps {
			err = errors.Join(err, c.load(below, digest))
		}
		return err
	}
	return fmt.Errorf("cannot find %s", name)
}

// segments lays an object out as Rocq does, with a line for each of two segments.
func segments(library, opaques string) []byte {
	body, table := "", binary.BigEndian.AppendUint32(nil, 2)
	for _, s := range [][2]string{{"library", library}, {"opaques", opaques}} {
		table = append(binary.BigEndian.AppendUint32(table, uint32(len(s[0]))), s[0]...)
		table = binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(table, uint64(16+len(body))), uint64(len(s[1])))
		table, body = append(table, make([]byte, 16)...), body+s[1]+"\n"
	}
	return slices.Concat(binary.BigEndian.AppendUint64([]byte("Coq!\x00\x00\x00\x00"), uint64(16+len(body))), []byte(body), table)
}
