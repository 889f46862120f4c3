package outdir

import (
	"errors"
	"os"
	"runtime"
	"time"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/plan"
)

func (d *Dir) runnerPath() string {
	if runtime.GOOS == "windows" {
		return d.path(plan.RunnerFile + ".exe")
	}
	return d.path(plan.RunnerFile)
}

// installRunner puts this program into nyala-out. The manifest then holds no path of it,
// and plain Ninja keeps working when the program was temporary, as under go run.
func (d *Dir) installRunner() error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	runner := d.runnerPath()
	own, installed := host.StampOf(self), host.StampOf(runner)
	if own.Size == installed.Size && own.Modified == installed.Modified && own.Exists() {
		return nil
	}
	fresh := runner + ".new"
	if err := remove(fresh); err != nil {
		return err
	}
	if os.Link(self, fresh) != nil {
		if err := errors.Join(atomicfile.Copy(self, fresh), os.Chtimes(fresh, time.Time{}, time.Unix(0, own.Modified))); err != nil {
			return err
		}
	}
	return os.Rename(fresh, runner)
}
