package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/nyala/nyala/internal/bazelfiles"
	"github.com/nyala/nyala/internal/repository"
	"github.com/nyala/nyala/internal/runner"
)

func (a *app) gazelleCommand() *cobra.Command {
	return &cobra.Command{
		Use:                "gazelle [Gazelle's flags] [DIR...]",
		Short:              "Create and update BUILD files; needs no Bazel",
		Example:            "  nyala gazelle\n  nyala gazelle -mode=diff\n  nyala gazelle -r=false theories\n  nyala gazelle -k",
		DisableFlagParsing: true,
		RunE:               func(_ *cobra.Command, args []string) error { return a.gazelle(args) },
	}
}

func (a *app) gazelle(args []string) error {
	// Under bazel run we start in a directory of Bazel's own.
	if dir := os.Getenv("BUILD_WORKSPACE_DIRECTORY"); dir != "" && !a.moved {
		a.dir = dir
	}
	count := len(args)
	args = slices.DeleteFunc(args, func(arg string) bool { return arg == "-print0" || arg == "--print0" })
	for i, arg := range args {
		if arg == "-k" || arg == "--keep-going" {
			args[i] = "-nyala_keep_going"
		}
	}
	root := a.root()
	written, err := bazelfiles.Update(a.ctx, root, a.dir, args, a.stderr)
	if errors.Is(err, bazelfiles.ErrFailed) {
		err = errReported
	} else if errors.As(err, &bazelfiles.UsageError{}) {
		return usageError{err}
	}
	if len(args) == count {
		return errors.Join(a.printLines(a.wrote(root, written)), err)
	}
	for _, file := range written {
		fmt.Fprint(a.stdout, filepath.Join(root, file), "\x00")
	}
	return err
}

// The Bazel rules run these two commands. They are not for users, and not promised.

func (a *app) bazelGazelleCommand() *cobra.Command {
	return &cobra.Command{
		Use: "bazel-gazelle", Hidden: true, DisableFlagParsing: true,
		RunE: func(_ *cobra.Command, args []string) error {
			root, flags, isTest, err := bazelfiles.EnterBuild()
			if err != nil {
				return err
			}
			if a.dir, args = root, append(flags, args...); !isTest {
				return a.gazelle(args)
			}
			if !runner.AsTest(func(output io.Writer) bool {
				a.stderr = output
				if err = a.gazelle(append([]string{"-mode=diff"}, args...)); err != nil {
					a.report(err)
					fmt.Fprintln(output, "nyala: the BUILD files are out of date, so other tests may pass by mistake\n  hint: bazel run //:gazelle")
				}
				return err == nil
			}) {
				return errReported
			}
			return nil
		},
	}
}

func (a *app) layCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "bazel-lay FROM", Hidden: true, Args: cobra.ExactArgs(1)}
	links := cmd.Flags().Bool("links", false, "")
	cmd.RunE = func(_ *cobra.Command, args []string) error { return repository.Lay(args[0], a.dir, *links) }
	return cmd
}
