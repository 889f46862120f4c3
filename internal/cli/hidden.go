package cli

import (
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/lang/all"
	"github.com/nyala/nyala/internal/outdir"
	"github.com/nyala/nyala/internal/plan"
)

// The manifest runs these commands. They are not for users, and not promised.

func (a *app) refreshCommand() *cobra.Command {
	return &cobra.Command{
		Use: "refresh", Hidden: true, Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			a.foundRoot = outdir.RootOf(a.dir)
			dir, err := outdir.Open(a.view(), all.Languages, a.stderr)
			if err != nil {
				return err
			}
			entry := filepath.Join(a.dir, plan.EntryFile)
			loaded := host.StampOf(entry)
			changed, err := dir.Refresh()
			if changed {
				// Plain Ninja does not renew the copies, so those of what it is about to build must go.
				err = errors.Join(err, dir.PlaceEditorFiles())
			}
			faults, errFaults := dir.Faults()
			if faults != nil && errFaults == nil && host.StampOf(entry) == loaded { // after a change Ninja asks again
				fmt.Fprintln(a.stderr, faults.Mention(a.view(), "nyala status"))
			}
			return errors.Join(err, errFaults, dir.Close())
		},
	}
}

// step runs once for each module, so Main starts it without making the other commands.
func (a *app) step(stamp string) error {
	a.started = true
	// The signal that asks for another run must not fall between two.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGTERM)
	for start := a.ctx; ; a.ctx = start {
		stop := a.catchSignals()
		err := outdir.RunStep(a.ctx, outdir.RootOf(a.dir), stamp, all.Languages, a.stderr)
		if stop(); !errors.Is(err, outdir.ErrAgain) {
			return err
		}
	}
}

// serve runs the steps that a build hands over.
func (a *app) serve() error {
	a.started = true
	debug.SetGCPercent(100) // a compiler's peak of memory is counted from the size of its parent
	start, root := a.ctx, outdir.RootOf(a.dir)
	return outdir.Serve(func(stamp string) (passed, last bool) {
		a.ctx = start
		defer a.catchSignals()()
		err := outdir.RunStep(a.ctx, root, stamp, all.Languages, a.stderr)
		if err != nil {
			a.report(err)
		}
		return err == nil, a.ctx.Err() != nil
	})
}
