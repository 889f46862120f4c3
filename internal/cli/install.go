package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/outdir"
	"github.com/nyala/nyala/internal/plan"
)

func (a *app) installCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "install",
		Short:   "Build, then put the modules where their compiler finds installed ones",
		Example: "  nyala install\n  nyala install --destdir pkg",
		Args:    cobra.NoArgs,
	}
	f := a.runFlags(cmd)
	for goal := range f.goals {
		f.set.Lookup(goal).Hidden = true
	}
	destdir := f.set.String("destdir", "", "put everything below `DIR`, as DESTDIR does for make")
	cmd.RunE = func(*cobra.Command, []string) error {
		if goals := f.chosenGoals(); goals[0] != plan.DefaultGoal {
			return usagef("install takes no --%s", goals[0])
		}
		return a.withManifest(f, func(dir *outdir.Dir, _ bool) error {
			stop := a.catchSignals()
			err := a.build(dir, f, nil, f.keepGoing)
			if stop(); err != nil {
				return err
			}
			return a.install(dir.Load(), *destdir)
		})
	}
	return cmd
}

func (a *app) install(loaded *lang.Loaded, destdir string) error {
	var copies []lang.Copy
	for _, part := range loaded.Parts {
		if loaded.Diags.Failed() {
			break
		}
		if installer, ok := part.Sources.(lang.Installer); ok {
			copies = append(copies, installer.Install()...)
		} else {
			fmt.Fprintf(a.stderr, "nyala: warning: %s modules have no layout to be installed in\n", part.Language.Name)
		}
	}
	sources := map[string]string{}
	for _, c := range copies {
		if other, taken := sources[c.To]; taken && other != c.From {
			loaded.Diags.Errorf(diag.Pos{File: c.From}, "it would be installed at %s, as would %s", c.To, other).Hintf("rename or exclude one")
		} else if !filepath.IsAbs(c.To) || filepath.Clean(c.To) != c.To {
			loaded.Diags.Errorf(diag.Pos{File: c.From}, "%s is no place to install it", c.To)
		}
		sources[c.To] = c.From
	}
	if loaded.Diags.Failed() {
		return a.printFaults(loaded)
	}
	for _, c := range copies {
		to := c.To
		if destdir != "" {
			to = filepath.Join(a.absolute(destdir), to[len(filepath.VolumeName(to)):])
		}
		if err := installFile(loaded, c.From, to); errors.Is(err, fs.ErrPermission) {
			return diag.Errorf(diag.Pos{}, "%v", err).Hintf("install as a user who may write there, or use --destdir")
		} else if err != nil {
			return err
		}
	}
	_, err := fmt.Fprintf(a.stdout, "installed %s\n", diag.Count(len(copies), "file"))
	return err
}

// installFile always writes, as some compilers compare the dates of installed files.
func installFile(loaded *lang.Loaded, from, to string) error {
	if from != "" {
		return atomicfile.Copy(loaded.Abs(from), to)
	}
	if err := os.Remove(to); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	_, err := atomicfile.Write(to, nil)
	return err
}
