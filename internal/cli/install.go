package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/install"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/all"
	"github.com/nyala/nyala/internal/outdir"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/workspace"
	"github.com/spf13/cobra"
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
	to := destinationFlags(cmd)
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
			return a.install(dir, to)
		})
	}
	return cmd
}

// A destination is what the flags say of where files go.
type destination struct {
	dir   string
	force bool
}

func destinationFlags(cmd *cobra.Command) *destination {
	to := &destination{}
	cmd.Flags().StringVar(&to.dir, "destdir", "", "put every path below `DIR` (default: $DESTDIR)")
	cmd.Flags().BoolVar(&to.force, "force", false, "go ahead where another package is installed")
	return to
}

func (a *app) install(dir *outdir.Dir, to *destination) error {
	loaded := dir.Load()
	copies, err := a.installation(loaded, to, true)
	if err != nil {
		return err
	}
	// No other build can change an output now, but anyone can save a source. So what is installed is what has been read and compared.
	files := a.placed(copies, to)
	for i, c := range copies {
		if plan.IsOurs(c.From) {
			files[i].From = loaded.Abs(c.From)
		} else if c.From != "" {
			if files[i].Data, err = os.ReadFile(loaded.Abs(c.From)); err != nil {
				return err
			} else if !dir.Built(c.From, files[i].Data) {
				return diag.Errorf(diag.Pos{}, "%s changed during the build, so nothing is installed", c.From).Hintf("install again")
			}
		}
	}
	if changed, err := dir.Refresh(); err != nil {
		return err
	} else if changed {
		return diag.Errorf(diag.Pos{}, "the workspace changed during the build, so nothing is installed").Hintf("install again")
	}
	removed, err := install.Install(files)
	if err != nil {
		return hintAtPermission(err)
	}
	line := "installed " + diag.Count(len(files), "file")
	if removed > 0 {
		line += fmt.Sprintf(", and removed %d of the last installation", removed)
	} else if len(files) == 0 {
		line += ": no module is public"
	}
	return a.printLines([]string{line})
}

func hintAtPermission(err error) error {
	if errors.Is(err, fs.ErrPermission) {
		return diag.Errorf(diag.Pos{}, "%v", err).Hintf("run this as a user who may write there, or use --destdir")
	}
	return err
}

// installation asks the languages what to install, and prints the faults if there are errors.
func (a *app) installation(loaded *lang.Loaded, to *destination, installing bool) (copies []lang.Copy, err error) {
	for _, part := range loaded.Parts {
		if loaded.Diags.Failed() {
			break
		}
		if installer, ok := part.Sources.(lang.Installer); ok {
			if faults := loaded.Diags.During(func() { copies = append(copies, installer.Install()...) }); !loaded.Diags.Failed() {
				fmt.Fprint(a.stderr, a.view().Format(diag.Sorted(faults)))
			}
		} else {
			fmt.Fprintf(a.stderr, "nyala: warning: %s modules have no layout to be installed in\n", part.Language.Name)
		}
		if occupier, ok := part.Sources.(lang.Occupier); ok && !to.force {
			for _, d := range occupier.Occupants(func(file string) string { return a.place(to, file) }, installing) {
				loaded.Diags.Add(d.Hintf("that package would be harmed; --force goes ahead all the same"))
			}
		}
	}
	if installing {
		a.spareSources(loaded, copies, to)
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
		return nil, a.printFaults(loaded)
	}
	return copies, nil
}

// spareSources refuses a directory that holds modules of the workspace: its list of installed files would hide them from every later build.
func (a *app) spareSources(loaded *lang.Loaded, copies []lang.Copy, to *destination) {
	seen := map[string]bool{"": true}
	for _, c := range copies {
		if seen[c.Home] {
			continue
		}
		seen[c.Home] = true
		home := loaded.LocateDir(".", a.place(to, c.Home))
		for _, m := range loaded.Graph.Modules() {
			if _, below := workspace.Below(home, m.Source()); below && workspace.Inside(home) {
				loaded.Diags.Errorf(diag.Pos{File: c.From}, "it would be installed in %s, which holds the source %s", home, m.Source()).
					Hintf("install elsewhere, or move that source")
				break
			}
		}
	}
}

// place puts a path below the directory that the flag or the variable gives.
func (a *app) place(to *destination, file string) string {
	dir := cmp.Or(to.dir, os.Getenv("DESTDIR"))
	if dir == "" || file == "" {
		return file
	}
	return filepath.Join(a.absolute(dir), file[len(filepath.VolumeName(file)):])
}

func (a *app) placed(copies []lang.Copy, to *destination) []install.File {
	files := make([]install.File, len(copies))
	for i, c := range copies {
		files[i] = install.File{To: a.place(to, c.To), Home: a.place(to, c.Home)}
	}
	return files
}

func (a *app) uninstallCommand() *cobra.Command {
	cmd := a.withSettings(&cobra.Command{
		Use:     "uninstall",
		Short:   "Remove what install has put in place; builds nothing",
		Example: "  nyala uninstall",
		Args:    cobra.NoArgs,
	})
	to := destinationFlags(cmd)
	cmd.RunE = func(*cobra.Command, []string) error {
		copies, err := a.installation(lang.Load(a.root(), workspace.Options{Directives: a.directives()}, all.Languages), to, false)
		if err != nil {
			return err
		}
		removed, err := install.Uninstall(a.placed(copies, to))
		return errors.Join(hintAtPermission(err), a.printLines([]string{"removed " + diag.Count(removed, "file")}))
	}
	return cmd
}
