// This program is a test double of "lambdapi check -c". It is not a proof checker.
//
// It reads requires and symbol declarations, and fails where a qualified name is not declared by a module
// that is loaded. It keeps the habits that make the real checker unsafe in a build: requires are transitive,
// an object says nothing of its dependencies' symbols, and an object is trusted unless its source is newer.
package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// refusedFlag makes every check fail, which shows that a flag has reached the checker.
const refusedFlag = "--too-long=refuse"

type object struct {
	Path                     string
	Requires, Symbols, Flags []string
}

var (
	comment     = regexp.MustCompile(`(?s)//[^\n]*|/\*.*?\*/|\(;.*?;\)`)
	requirement = regexp.MustCompile(`#REQUIRE (\w+)\.|\brequire\b([^;]*);|\bopen\b[^;]*;`)
	alias       = regexp.MustCompile(`\brequire (\S+) as (\w+)`)
	declaration = regexp.MustCompile(`\bsymbol (\w+)`)
	qualified   = regexp.MustCompile(`((?:[\w-]+|\{\|.*?\|\})(?:\.(?:[\w-]+|\{\|.*?\|\}))*)\.([\w-]+|\{\|.*?\|\})`)
	pathPart    = regexp.MustCompile(`\{\|(.*?)\|\}|([^.]+)`)
)

func main() {
	if len(os.Args) < 3 || os.Args[1] != "check" || slices.Contains(os.Args, refusedFlag) {
		fmt.Fprintln(os.Stderr, "lambdapi: bad arguments", os.Args[1:])
		os.Exit(124)
	}
	if _, err := (checker{}).check("", os.Args[len(os.Args)-1]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	judge("confluence", "confluent")
	judge("termination", "terminating")
}

// judge asks the shell command that a flag gives for its verdict.
func judge(property, adjective string) {
	i := slices.Index(os.Args, "--"+property)
	if i < 0 {
		return
	}
	cmd := exec.Command("/bin/sh", "-c", os.Args[i+1])
	out, err := cmd.Output()
	switch {
	case err != nil:
		fmt.Fprintf(os.Stderr, "The %s checker returned with code [%d].\n", property, cmd.ProcessState.ExitCode())
	case string(out) == "YES\n":
		return
	case string(out) == "NO\n":
		fmt.Fprintf(os.Stderr, "The rewrite system is not %s.\n", adjective)
	default:
		fmt.Fprintf(os.Stderr, "The rewrite system may not be %s.\n", adjective)
	}
	os.Exit(1)
}

// A checker holds the loaded modules by path.
type checker map[string]*object

func (c checker) load(path string) error {
	if c[path] != nil {
		return nil
	}
	base := os.Getenv("LAMBDAPI_LIB_ROOT") + "/lib/lambdapi/lib_root"
	for _, part := range pathPart.FindAllStringSubmatch(path, -1) {
		base += "/" + part[1] + part[2]
	}
	file := base + ".lp"
	source, err := os.Stat(file)
	if err != nil {
		file = base + ".dk"
		if source, err = os.Stat(file); err != nil {
			return fmt.Errorf("no file %q (or .dk)", base+".lp")
		}
	}
	if built, err := os.Stat(base + ".lpo"); err == nil && !source.ModTime().After(built.ModTime()) {
		return c.read(path, base+".lpo")
	}
	o, err := c.check(path, file)
	if err != nil {
		return err
	}
	data, err := json.Marshal(o)
	if err != nil {
		return err
	}
	return os.WriteFile(base+".lpo", data, 0o666)
}

func (c checker) read(path, file string) error {
	o := &object{}
	data, err := os.ReadFile(filepath.FromSlash(file))
	if err != nil || json.Unmarshal(data, o) != nil || o.Path != path {
		return fmt.Errorf("%q is not an object of %s", file, path)
	}
	c[path] = o
	for _, dep := range o.Requires {
		if err := c.load(dep); err != nil {
			return err
		}
	}
	return nil
}

func (c checker) check(path, file string) (*object, error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	blank := func(s string) string { return strings.Repeat("\n", strings.Count(s, "\n")) }
	text := comment.ReplaceAllStringFunc(string(data), blank)
	if strings.HasPrefix(text, ";") {
		return nil, fmt.Errorf("[%s:1:0-1] syntax error", file)
	}
	o := &object{Path: path, Flags: slices.DeleteFunc(slices.Clone(os.Args[2:len(os.Args)-1]), func(f string) bool { return f == "--no-colors" })}
	c[path] = o
	for _, match := range requirement.FindAllStringSubmatch(text, -1) {
		if match[1] != "" {
			o.Requires = append(o.Requires, match[1])
		}
		o.Requires = append(o.Requires, qualified.FindAllString(match[2], -1)...)
	}
	for _, dep := range o.Requires {
		if err := c.load(dep); err != nil {
			return nil, err
		}
	}
	for _, match := range alias.FindAllStringSubmatch(text, -1) {
		c[match[2]] = c[match[1]]
	}
	text = requirement.ReplaceAllStringFunc(text, blank)
	for _, match := range declaration.FindAllStringSubmatch(text, -1) {
		o.Symbols = append(o.Symbols, match[1])
	}
	for i, line := range strings.Split(text, "\n") {
		for _, at := range qualified.FindAllStringSubmatchIndex(line, -1) {
			owner, name := c[line[at[2]:at[3]]], line[at[4]:at[5]]
			if strings.HasSuffix(file, ".lp") && (owner == nil || !slices.Contains(owner.Symbols, name)) {
				return nil, fmt.Errorf("[%s:%d:%d-%d] Unknown symbol %s", file, i+1, at[4], at[5], name)
			}
		}
	}
	return o, nil
}
