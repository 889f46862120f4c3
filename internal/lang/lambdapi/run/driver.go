package run

import (
	"errors"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/nyala/nyala/internal/lang/lambdapi/project"
	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
)

const (
	// driverRoot is the root path of a package whose one file requires the module to check. A file on the
	// command line gets an absolute path, which ends up in its object; a required one keeps the library root's
	// relative path. The package file also masks any in the directories above.
	driverRoot = "nyala_driver"
	// topRoot is put before a path that no require can spell.
	topRoot = "nyala_top"
)

func (c *checking) checkedAs() scan.Path {
	if scan.CanRequire(c.path) {
		return c.path
	}
	return topRoot + "/" + c.path
}

// writeDriver stages the file for the command line, which requires the modules to load first and then the one to check.
func (c *checking) writeDriver() error {
	own := c.record.Module
	if c.checkedAs() != c.path {
		own = c.checkedAs().String()
	}
	names := append(slices.Clone(c.first), own)
	err := c.job.Write(path.Join(c.dir, project.PackageFile), []byte("package_name = "+driverRoot+"\nroot_path = "+driverRoot+"\n"))
	var text, short strings.Builder
	for i, name := range names {
		p, _ := scan.ParsePath(name) // the scanner has read it
		if p.Parent() == "" {
			short.WriteString("#REQUIRE " + string(p) + ".\n")
		}
		// Only Dedukti can write a path of one part, and it can write no other.
		if last := i == len(names)-1; last && text.Len() == 0 && p.Parent() == "" {
			c.driver = driverRoot + ".dk"
			return errors.Join(err, c.job.Write(path.Join(c.dir, c.driver), []byte(short.String())))
		} else if short.Len() > 0 && (last || p.Parent() != "") {
			helper := scan.Path(topRoot + "/d" + strconv.Itoa(i))
			err = errors.Join(err, c.job.Write(c.staged(helper)+".dk", []byte(short.String())))
			text.WriteString("require " + helper.String() + ";\n")
			short.Reset()
		}
		if p.Parent() != "" {
			text.WriteString("require " + name + ";\n")
		}
	}
	c.driver = driverRoot + ".lp"
	return errors.Join(err, c.job.Write(path.Join(c.dir, c.driver), []byte(text.String())))
}
