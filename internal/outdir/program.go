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
	if err != nil || d.runnerIsOurs() {
		return err
	}
	runner, own := d.runnerPath(), host.StampOf(self)
	fresh := runner + ".new"
	if err := remove(fresh); err != nil {
		return err
	}
	// A hard link would be quicker, but chmod -R on the project would then reach the installed program.
	if err := errors.Join(atomicfile.Copy(self, fresh), os.Chtimes(fresh, time.Time{}, time.Unix(0, own.Modified))); err != nil {
		return err
	}
	return os.Rename(fresh, runner)
}

func (d *Dir) runnerIsOurs() bool {
	self, _ := os.Executable() // then it has no stamp
	own, installed := host.StampOf(self), host.StampOf(d.runnerPath())
	return own.Exists() && own.Size == installed.Size && own.Modified == installed.Modified && own.Mode&0o100 == installed.Mode&0o100
}
