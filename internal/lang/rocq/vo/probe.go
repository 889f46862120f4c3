package vo

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var minorVersion = regexp.MustCompile(`^\d+\.\d+`)

// CheckVersion fails for a compiler on whose objects the rewriting has not been tried.
func CheckVersion(version string) error {
	if _, ok := tested[minorVersion.FindString(version)]; !ok || strings.ContainsAny(version, "+~") {
		return fmt.Errorf("it is tested on versions %s of the compiler, and this is %s", strings.Join(slices.Sorted(maps.Keys(tested)), ", "), version)
	}
	return nil
}

// Sprung reports whether a run of the compiler ended as it does in the trap, directly or under a shell.
func Sprung(err error) bool {
	exit := (*exec.ExitError)(nil)
	return errors.As(err, &exit) && isMemoryFault(exit.ProcessState)
}

// ProbeVersion is raised when a pass of an older probe no longer counts.
const ProbeVersion = 1

// The probe's sources. They load no library, which makes the compiler start several times as fast.
var probeSources = map[string]string{
	"Base":   "Lemma l (P : Prop) (p : P) : P. Proof p.\n",
	"User":   "From Probe Require Base.\n",
	"Reader": "From Probe Require Base.\nPrint Assumptions Probe.Base.l.\n",
}

// Probe tries on one compiler all that cut-off rests on. An object that is compiled against an interface and relinked
// must equal one that is compiled against the whole object, and reading a proof from an interface must be fatal.
// compile runs the compiler.
func Probe(compile func(args []string) error) error {
	dir, err := os.MkdirTemp("", "nyala-probe-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	build := func(name string) (*Object, error) {
		file := filepath.Join(dir, name+".v")
		if err := os.WriteFile(file, []byte(probeSources[name]), 0o666); err != nil {
			return nil, err
		}
		if err := compile([]string{"-q", "-noinit", "-Q", dir, "Probe", file}); err != nil {
			return nil, fmt.Errorf("the compiler failed on a trial: %w", err)
		}
		data, err := os.ReadFile(file + "o")
		if err != nil {
			return nil, errors.New("the compiler wrote no object in a trial")
		}
		o, err := Parse(data)
		if err != nil {
			return nil, errors.New("the compiler's objects are of an unknown format")
		}
		return o, nil
	}
	base, err := build("Base")
	if err != nil {
		return err
	}
	want, err := build("User")
	if err != nil {
		return err
	}
	face := base.Interface()
	from, errFrom := DigestOf(bytes.NewReader(face))
	to, errTo := DigestOf(bytes.NewReader(base.data))
	if err := errors.Join(errFrom, errTo, os.WriteFile(filepath.Join(dir, "Base.vo"), face, 0o666)); err != nil {
		return err
	}
	got, err := build("User")
	if err != nil {
		return err
	}
	// Where Base has no position its two digests are one, and equality alone would not show that the record was found.
	if !got.records(from) || got.Relink(got, map[Digest]Digest{from: to}) != nil || !bytes.Equal(got.Bytes(), want.data) {
		return errors.New("in a trial, a relinked object differed from the compiler's")
	}
	defer NoCoreDumps()()
	if _, err := build("Reader"); !Sprung(err) {
		return errors.New("in a trial, the compiler survived reading a proof that was left out")
	}
	return nil
}

func (o *Object) records(d Digest) bool {
	for i := range o.library.links {
		if *o.library.link(i) == d {
			return true
		}
	}
	return false
}
