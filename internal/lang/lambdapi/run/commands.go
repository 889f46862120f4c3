package run

import (
	"cmp"
	"errors"
	"os"
	"path"
	"path/filepath"

	"github.com/nyala/nyala/internal/lang/lambdapi/project"
	"github.com/nyala/nyala/internal/step"
)

// The directories, below the checker's, for the workspace's files and the toolchain's programs that a command may use.
const (
	treeDir  = "tree"
	toolsDir = "tools"
)

// stageCommands gives the commands of --confluence and --termination a copy of the workspace that holds
// only the files that they name, so that they cannot rest on another unnoticed. It returns the flags that lead there.
func (c *checking) stageCommands(flags []string) ([]string, error) {
	found, root := false, path.Join(treeDir, cmp.Or(c.record.Root, "."))
	flags = project.EditCommands(flags, func(command string) string {
		found = true
		return `PATH="$PWD/` + toolsDir + `:$PATH"; ` + project.InDir(root, command)
	})
	if !found {
		return flags, nil
	}
	err := c.job.Mkdir(path.Join(c.dir, root))
	for _, file := range c.record.Data {
		err = errors.Join(err, c.job.Copy(file.Location(), path.Join(c.dir, treeDir, file.Path)))
	}
	for _, tool := range c.record.Tools {
		// Started by its real path, a program finds the files beside it.
		target, errLink := filepath.EvalSymlinks(step.Abs(tool))
		staged := path.Join(c.dir, toolsDir, path.Base(tool))
		err = errors.Join(err, errLink, c.job.Write(staged, []byte("#!/bin/sh\nexec "+project.ShellWord(target)+` "$@"`+"\n")), os.Chmod(c.job.Path(staged), 0o755))
	}
	return flags, err
}
