package cli

import (
	"bytes"
	"fmt"
	"os/exec"
	"path"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/workspace"
)

func (a *app) affectedCommand() *cobra.Command {
	cmd := a.withSettings(&cobra.Command{
		Use:   "affected [FILE|MODULE|DIR...]",
		Short: "List the sources that depend on the given files, or on what a git range changes",
		Long: `List the sources that depend on the given files, directly or not, a path a line.
With --git the changed sources themselves are listed too, so that the list is all that needs checking.`,
		Example: "  nyala affected theories/List.v\n  nyala affected --git origin/main...HEAD",
	})
	gitRange := cmd.Flags().String("git", "", "take the files that `RANGE` changes; one revision is compared with the work tree")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if len(args) == 0 && *gitRange == "" || strings.HasPrefix(*gitRange, "-") {
			return usagef("affected needs a file, or --git and a range")
		}
		return a.answer(func(loaded *lang.Loaded) error { return a.affected(loaded, args, *gitRange) })
	}
	return cmd
}

func (a *app) namedFiles(loaded *lang.Loaded, args []string) (map[string]bool, error) {
	files := map[string]bool{}
	modules := loaded.Graph.Modules()
	for _, arg := range args {
		if file, inside := a.workspacePath(loaded.Root, arg); inside && loaded.Exists(file) {
			files[file] = true
			continue
		}
		chosen, err := a.chooseModules(loaded.Root, arg, modules)
		if err != nil {
			return nil, err
		}
		for _, m := range chosen {
			files[m.Source()] = true
		}
	}
	return files, nil
}

// addIndirectChanges marks the sources that a change reaches by no edge of today's graph: those below
// changed directives, and those with an import that a deleted file may have answered.
func addIndirectChanges(loaded *lang.Loaded, changed map[string]bool) {
	var dirs []string
	deleted := map[string]bool{}
	for file := range changed {
		base := path.Base(file)
		if !loaded.Exists(file) {
			deleted[workspace.Stem(base)] = true
		}
		if base == workspace.SettingsFile {
			dirs = append(dirs, path.Dir(file))
		}
	}
	for _, d := range loaded.Directives() {
		if changed[d.Pos.File] {
			dirs = append(dirs, d.Dir)
		}
	}
	for _, m := range loaded.Graph.Modules() {
		governed := slices.ContainsFunc(dirs, func(dir string) bool { _, below := workspace.Below(dir, m.Source()); return below })
		if governed || slices.ContainsFunc(m.Imports, func(imp graph.Import) bool {
			name := strings.TrimSuffix(path.Base(imp.Name), path.Ext(m.Source()))
			return deleted[name[strings.LastIndexByte(name, '.')+1:]]
		}) {
			changed[m.Source()] = true
		}
	}
}

// gitChanges returns the changed files, relative to root. New files count when the work tree is compared.
func gitChanges(root, revisions string) (map[string]bool, error) {
	commands := [][]string{{"diff", "--name-only", "--no-renames", "--relative", "-z", revisions, "--"}}
	if !strings.Contains(revisions, "..") {
		commands = append(commands, []string{"ls-files", "--others", "--exclude-standard", "-z"})
	}
	files := map[string]bool{}
	for _, args := range commands {
		var stderr bytes.Buffer
		cmd := exec.Command("git", args...)
		cmd.Dir, cmd.Stderr = root, &stderr
		out, err := cmd.Output()
		if err != nil {
			reason, _, _ := strings.Cut(stderr.String(), "\n")
			return nil, fmt.Errorf("git %s: %w: %s", args[0], err, reason)
		}
		for file := range strings.SplitSeq(string(out), "\x00") {
			if file != "" {
				files[file] = true
			}
		}
	}
	return files, nil
}

func (a *app) affected(loaded *lang.Loaded, args []string, gitRange string) error {
	named, err := a.namedFiles(loaded, args)
	if err != nil {
		return err
	}
	changed := map[string]bool{}
	if gitRange != "" {
		if changed, err = gitChanges(loaded.Root, gitRange); err != nil {
			return err
		}
	}
	for file := range named {
		changed[file] = true
	}
	addIndirectChanges(loaded, changed)
	var lines []string
	for _, m := range loaded.Graph.Affected(changed) {
		if !named[m.Source()] {
			lines = append(lines, m.Source())
		}
	}
	return a.printLines(slices.Compact(lines))
}
