package repository

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/workspace"
)

// rewritten are the files that making a repository writes to, and that so must not be links to the user's.
var rewritten = []string{"BUILD", "BUILD.bazel", "MODULE.bazel", "REPO.bazel", "WORKSPACE", "WORKSPACE.bazel", IndexFile}

// Lay copies a project into a directory, less the directories that the walk passes over. With links, it links the files instead.
func Lay(from, to string, links bool) error {
	return fs.WalkDir(os.DirFS(from), ".", func(file string, e fs.DirEntry, err error) error {
		if err != nil || file == "." {
			return err
		}
		source, place := filepath.Join(from, file), filepath.Join(to, file)
		info, err := os.Stat(source)
		switch {
		case e.IsDir() && workspace.Skipped(e.Name()):
			return fs.SkipDir
		case e.IsDir():
			return os.Mkdir(place, 0o777)
		case err != nil || !info.Mode().IsRegular() || strings.HasPrefix(e.Name(), "bazel-") && !e.Type().IsRegular():
			return nil //nolint:nilerr // a link that leads nowhere, or to a directory, holds no source
		case links && !slices.Contains(rewritten, e.Name()):
			return os.Symlink(source, place)
		}
		return atomicfile.Copy(source, place)
	})
}
