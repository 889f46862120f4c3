package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/nyala/nyala/internal/bazelfiles"
)

func (a *app) gazelleCommand() *cobra.Command {
	return &cobra.Command{
		Use:                "gazelle [Gazelle's flags] [DIR...]",
		Short:              "Create and update BUILD files; needs no Bazel",
		Example:            "  nyala gazelle\n  nyala gazelle -mode=diff\n  nyala gazelle -r=false theories\n  nyala gazelle -k",
		DisableFlagParsing: true,
		RunE: func(_ *cobra.Command, args []string) error {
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
		},
	}
}
