package cli

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nyala/nyala/internal/bazelfiles"
	"github.com/nyala/nyala/internal/workspace"
)

func (a *app) initCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "init",
		Short:   "Add Nyala, //:gazelle and its test to MODULE.bazel, WORKSPACE and the root BUILD file",
		Example: "  nyala init --local ../nyala && bazel run //:gazelle && bazel build //...",
		Args:    cobra.NoArgs,
	}
	local := cmd.Flags().String("local", "", "take Nyala from the checkout at `PATH` (default: the one that this command was built from)")
	cmd.RunE = func(*cobra.Command, []string) error {
		root, checkout := a.root(), *local
		switch {
		case checkout == "":
		case !isCheckout(a.absolute(checkout)):
			return usagef("%s is not a checkout of Nyala", checkout)
		case filepath.IsAbs(checkout):
			checkout = nearby(root, checkout)
		default:
			checkout = workspace.Rel(root, a.absolute(checkout))
		}
		done, err := bazelfiles.Init(root, filepath.ToSlash(checkout))
		if errors.Is(err, bazelfiles.ErrNoCheckout) {
			if checkout = ownCheckout(); !isCheckout(checkout) {
				return usagef("Nyala is in no registry: give the path of a checkout with --local")
			}
			done, err = bazelfiles.Init(root, filepath.ToSlash(nearby(root, checkout)))
		}
		if err != nil {
			return err
		}
		next := "next: bazel run //:gazelle"
		if done.OwnGazelle {
			next = `next: add "@` + done.Repo + `//gazelle" to the languages of the gazelle_binary that //:gazelle runs`
		}
		return a.printLines(append(a.wrote(root, done.Written), next))
	}
	return cmd
}

// nearby spells an absolute path from the workspace, if some directory but the file system's root holds both.
// They can then move together, to a colleague's machine too.
func nearby(root, path string) string {
	for dir := root; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, below := workspace.Below(dir, filepath.Clean(path)); below {
			return workspace.Rel(root, path)
		}
	}
	return path
}

// ownCheckout returns where this program's source lay when it was compiled.
func ownCheckout() string {
	_, file, _, _ := runtime.Caller(0)
	return strings.TrimSuffix(file, "/internal/cli/init.go")
}

func isCheckout(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, "rules", "private", "runner"))
	return err == nil && filepath.IsAbs(dir)
}
