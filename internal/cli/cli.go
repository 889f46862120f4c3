// Package cli is the nyala command, a file for each subcommand.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/all"
	"github.com/nyala/nyala/internal/outdir"
	"github.com/nyala/nyala/internal/workspace"
)

// An app is one run of the command.
type app struct {
	ctx            context.Context
	dir            string // where the user is, absolute and with links resolved
	foundRoot      string
	stdout, stderr io.Writer
	settings       []settingFlag
	written        []string // the files that a build has put among the sources
	allPlaces      bool
	started        bool // the command line was understood
	moved          bool // -C was given
}

// A usageError is a wrong call.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// errReported ends a command whose fault has been printed.
var errReported = outdir.ErrReported

// Main runs the command, and returns its exit status: 0 done, 1 a fault or a failure, 2 a wrong call.
func Main(args []string) int {
	putOffCollection()
	a := &app{ctx: context.Background(), stdout: os.Stdout, stderr: colorize(os.Stderr)}
	args, err := a.changeDirectory(args)
	switch {
	case err != nil:
	case len(args) == 2 && args[0] == "step":
		err = a.step(args[1])
	case len(args) == 1 && args[0] == outdir.ServeCommand:
		err = a.serve()
	default:
		root := a.commands()
		root.SetArgs(args)
		err = root.Execute()
	}
	if err == nil {
		return 0
	}
	a.report(err)
	if !a.started || errors.As(err, &usageError{}) {
		fmt.Fprintln(a.stderr, "  hint: see nyala --help")
		return 2
	}
	return 1
}

// putOffCollection lets the heap reach 64 MiB before the first garbage collection.
// A run is short and keeps most of what it allocates, so collecting early only costs time.
func putOffCollection() {
	usual := debug.SetGCPercent(1600)
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}

// changeDirectory obeys each -C that comes before the command.
func (a *app) changeDirectory(args []string) ([]string, error) {
	for len(args) > 0 && strings.HasPrefix(args[0], "-C") {
		dir := strings.TrimPrefix(args[0][2:], "=")
		if args = args[1:]; dir == "" {
			if len(args) == 0 {
				return nil, usagef("-C needs a directory")
			}
			dir, args = args[0], args[1:]
		}
		a.moved = true
		if err := os.Chdir(dir); err != nil {
			return nil, usageError{err}
		}
	}
	dir, err := os.Getwd()
	if err == nil {
		a.dir, err = filepath.EvalSymlinks(dir)
	}
	return args, err
}

func (a *app) commands() *cobra.Command {
	root := &cobra.Command{
		Use:   "nyala [-C DIR] COMMAND",
		Short: "Incremental, parallel builds of Rocq, Lambdapi, Albatross and Mercury",
		Long: `Nyala reads the package files and imports of Rocq (Coq), Lambdapi, Albatross and Mercury,
and has Ninja or Bazel compile one module at a time. -C DIR, before the command, acts as if started in DIR.`,
		Example: `  nyala build                 build the project around this directory
  nyala build theories/A.v    build one file and what it needs
  nyala init                  prepare for: bazel run //:gazelle`,
		Version:       version(),
		SilenceErrors: true, SilenceUsage: true, DisableFlagsInUseLine: true,
		PersistentPreRun: func(cmd *cobra.Command, _ []string) {
			// Ninja starts the hidden command, and does not tell where the user is.
			if a.started = true; !cmd.Hidden {
				a.anchorVariables()
			}
		},
	}
	root.SetVersionTemplate("nyala {{.Version}}\n")
	root.AddCommand(
		a.buildCommand(), a.ninjaCommand(), a.statusCommand(), a.watchCommand(), a.installCommand(), a.uninstallCommand(), a.cleanCommand(),
		a.logCommand(), a.timesCommand(), a.flagsCommand(), a.topCommand(),
		a.checkCommand(), a.graphCommand(), a.whyCommand(), a.affectedCommand(),
		a.adoptCommand(), a.initCommand(), a.gazelleCommand(), a.refreshCommand(), a.standInCommand(),
		a.bazelGazelleCommand(), a.layCommand(),
	)
	return root
}

// anchorVariables makes the paths in the languages' variables absolute, for this process and for those that it starts.
func (a *app) anchorVariables() {
	anchor := func(names []string, split func(string) []string) {
		for _, name := range names {
			if value := os.Getenv(name); value != "" {
				paths := split(value)
				for i, path := range paths {
					if path != "" && !filepath.IsAbs(path) {
						paths[i] = a.absolute(path)
					}
				}
				_ = os.Setenv(name, strings.Join(paths, string(filepath.ListSeparator))) // it refuses only a bad name
			}
		}
	}
	for _, l := range all.Languages {
		anchor(l.PathVariables, func(value string) []string { return []string{value} })
		anchor(l.PathListVariables, filepath.SplitList)
	}
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version
	}
	return "(development)"
}

// catchSignals makes an interrupt end a.ctx rather than the process, so that compilers are stopped and files removed.
func (a *app) catchSignals() (stop func()) {
	a.ctx, stop = signal.NotifyContext(a.ctx, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	return stop
}

func (a *app) root() string {
	if a.foundRoot == "" {
		a.foundRoot = lang.FindRoot(a.dir, all.Languages)
	}
	return a.foundRoot
}

func (a *app) view() diag.View { return diag.View{Root: a.root(), Dir: a.dir, AllPlaces: a.allPlaces} }

// answer resolves the workspace, prints its faults, and lets a command answer for the rest. An error in it fails the command.
func (a *app) answer(command func(*lang.Loaded) error) error {
	loaded := lang.Load(a.root(), workspace.Options{Directives: a.directives()}, all.Languages)
	a.mentionUnmade(loaded)
	return errors.Join(a.printFaults(loaded), command(loaded))
}

// mentionUnmade says which files a command that runs nothing has had to do without. It names a module's source if it can.
func (a *app) mentionUnmade(loaded *lang.Loaded) {
	var files []string
	for _, r := range loaded.UsedRecipes() {
		files = append(files, r.Outputs...)
	}
	if len(files) == 0 {
		return
	}
	first, others := files[0], ""
	modules := loaded.Graph.Modules()
	if i := slices.IndexFunc(modules, func(m *graph.Module) bool { return loaded.Recipe(m.Source()) != nil }); i >= 0 {
		first = modules[i].Source()
	}
	if len(files) > 1 {
		others = ", and " + diag.Count(len(files)-1, "more file") + " by others"
	}
	fmt.Fprintf(a.stderr, "nyala: %s is made by the rule at %s%s; only a build runs those, so the imports and flags in such files are not known yet\n",
		a.view().Place(diag.Pos{File: first}), a.view().Place(loaded.Recipe(first).Pos), others)
}

func (a *app) printFaults(loaded *lang.Loaded) error {
	fmt.Fprint(a.stderr, a.view().Format(loaded.Diags.Sorted()))
	if loaded.Diags.Failed() {
		fmt.Fprintln(a.stderr, "nyala:", loaded.Faults().Summary())
		return errReported
	}
	return nil
}

// workspacePath turns a path as the user typed it into one relative to the root.
func (a *app) workspacePath(root, typed string) (string, bool) {
	abs := a.absolute(typed)
	// The path may be spelt through a link, and its last parts may be gone.
	for dir, rest := abs, ""; ; dir, rest = filepath.Dir(dir), filepath.Join(filepath.Base(dir), rest) {
		if rel := workspace.Rel(root, abs); workspace.Inside(rel) || dir == filepath.Dir(dir) {
			return rel, workspace.Inside(rel)
		}
		if resolved, err := filepath.EvalSymlinks(dir); err == nil {
			abs = filepath.Join(resolved, rest)
		}
	}
}

func (a *app) absolute(typed string) string { return workspace.AbsFrom(a.dir, typed) }
