package run

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"slices"
	"time"

	"github.com/nyala/nyala/internal/lang/lambdapi/project"
	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
	"github.com/nyala/nyala/internal/step"
)

const (
	// noProvers is all that Why3 reads of its data when the checker starts. An empty one spares a module that calls no prover the parsing.
	noProvers = "provers-detection-data.conf"
	// stubText stands in for the source of each dependency: the checker wants one, but only to compare its date.
	// It has bad syntax, so that a dependency cannot be checked again unnoticed.
	stubText = "; the object beside this file should have been loaded\n"
)

// staged returns a module's place in the scratch directory, without a suffix.
func (c *checking) staged(p scan.Path) string {
	return path.Join(c.dir, project.LibRootSuffix, string(p))
}

func (c *checking) stage() error {
	job := c.job
	err := errors.Join(c.writeDriver(), job.Write(c.staged(c.checkedAs())+path.Ext(c.record.Src.Path), c.text()))
	job.Stands(c.staged(c.checkedAs())+path.Ext(c.record.Src.Path), c.record.Src.Path)
	job.Stands(c.staged(c.checkedAs())+project.ObjectSuffix, c.record.Object)
	var links []step.Link
	var stubs []string
	for p, dep := range c.closure {
		source, object := c.staged(p)+".lp", c.staged(p)+project.ObjectSuffix
		if _, again := slices.BinarySearch(c.fromSource, p); !again {
			links, stubs = append(links, step.Link{File: dep.Object, Staged: object}), append(stubs, source)
		} else if t, errRead := c.traitsOf(dep); errRead != nil {
			return errRead
		} else {
			source = c.staged(p) + path.Ext(dep.Src.Path)
			err = errors.Join(err, job.Write(source, t.source))
		}
		job.Stands(source, dep.Src.Path)
		job.Stands(object, dep.Object)
	}
	if err = errors.Join(err, job.LinkAll(links)); err != nil {
		return err
	}
	return c.writeStubs(stubs)
}

// writeStubs gives one file many names, which is the cheapest that a file system can do. Where it refuses, there is another file.
func (c *checking) writeStubs(stubs []string) error {
	last := ""
	for _, stub := range stubs {
		if last != "" && os.Link(last, c.job.Path(stub)) == nil {
			continue
		}
		last = c.job.Path(stub)
		if err := errors.Join(c.job.Write(stub, []byte(stubText)), os.Chtimes(last, time.Unix(0, 0), time.Unix(0, 0))); err != nil {
			return err
		}
	}
	return nil
}

// run checks the module, and once more if the objects of its dependencies may be what made it fail.
func (c *checking) run() error {
	if c.fromSource = c.Reread; len(c.Literals) == 0 {
		_, err := c.try()
		return err
	}
	var first bytes.Buffer
	output := c.job.Output
	c.job.Output = &first
	m, err := c.try()
	if c.job.Output = output; errors.Is(err, step.ErrFailed) && c.avoidObjects(m) {
		c.dir += "/again"
		_, err = c.try()
		return err
	}
	_, errPrint := first.WriteTo(output)
	return errors.Join(err, errPrint)
}

func (c *checking) try() (*messages, error) {
	m := c.newMessages()
	// The checker refuses a flag that is given twice.
	own := []string{"-c"}
	if !c.job.Color {
		own = append(own, "--no-colors")
	}
	flags := slices.DeleteFunc(slices.Clone(c.record.Flags), func(f string) bool { return f == "--gen-obj" || slices.Contains(own, f) })
	flags, err := c.stageCommands(flags)
	if err = errors.Join(err, c.stage()); err != nil {
		return m, err
	}
	env := []string{project.PrefixVariable + "=."}
	if !c.Why3 && len(c.fromSource) == 0 {
		if err := c.job.Write(c.dir+"/"+noProvers, nil); err != nil {
			return m, err
		}
		env = append(env, "WHY3DATA=.")
	} else if config := c.record.Checker.Why3Config; config != "" {
		env = append(env, project.Why3Variable+"="+step.Abs(config))
	}
	err = c.job.Exec(step.Command{
		Tool: c.record.Checker.Path, Args: slices.Concat([]string{"check"}, own, flags, []string{c.driver}),
		Dir: c.dir, Env: env, Rewrite: m.rewrite,
	})
	m.finish(errors.Is(err, step.ErrFailed))
	if err != nil {
		return m, err
	}
	if err := checkWhole(c.job.Path(c.staged(c.checkedAs()) + project.ObjectSuffix)); err != nil {
		return m, fmt.Errorf("%s: %w", c.pos(), err)
	}
	return m, nil
}

// checkWhole verifies that an object was written to its end. The checker writes it in a child
// process and ignores how that ends, so a full disk or a kill gives exit status 0.
func checkWhole(object string) error {
	broken := errors.New("the checker did not write a whole object; the disk or the memory may be full")
	f, err := os.Open(object)
	if err != nil {
		return broken
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil || info.Size() == 0 {
		return broken
	}
	var header [16]byte
	if _, err := io.ReadFull(f, header[:]); err != nil && !errors.Is(err, io.ErrUnexpectedEOF) {
		return err
	}
	// OCaml's two formats of marshalled data each state its length.
	size := uint64(info.Size())
	switch string(header[:4]) {
	case "\x84\x95\xa6\xbe":
		size = 20 + uint64(binary.BigEndian.Uint32(header[4:]))
	case "\x84\x95\xa6\xbf":
		size = 32 + binary.BigEndian.Uint64(header[8:])
	}
	if size != uint64(info.Size()) {
		return broken
	}
	return nil
}
