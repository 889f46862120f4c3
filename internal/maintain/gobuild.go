package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/bazel-contrib/bazel-gazelle/v2/cmd/gazelle/update"
	"github.com/bazelbuild/bazel-gazelle/label"
	"github.com/bazelbuild/bazel-gazelle/language"
	golang "github.com/bazelbuild/bazel-gazelle/language/go"
	"golang.org/x/mod/modfile"
)

const staleHint = "\n  hint: run: go run ./internal/maintain"

// goBuildFiles runs Gazelle's Go extension.
func goBuildFiles(check bool) error {
	root, err := os.Getwd()
	if err != nil {
		return err
	}
	config, err := os.CreateTemp("", "nyala-repositories-")
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(config.Name()) }() // it is in the system's temporary directory
	if err := errors.Join(writeRepositories(config), config.Close()); err != nil {
		return err
	}
	args := []string{"-repo_root", root, "-repo_config", config.Name(), "-external", "static"}
	if check {
		args = append(args, "-mode", "diff")
	}
	err = update.Run(context.Background(), []language.Language{golang.NewLanguage()}, root, args)
	if errors.Is(err, update.ErrDiff) {
		err = errors.New("the BUILD files are out of date" + staleHint)
	}
	return errors.Join(err, checkRepositories(root))
}

// writeRepositories names the repository of each module of go.mod, as Bazel would for Gazelle.
func writeRepositories(to *os.File) error {
	data, err := os.ReadFile("go.mod")
	if err != nil {
		return err
	}
	mod, err := modfile.Parse("go.mod", data, nil)
	if err != nil {
		return err
	}
	for _, r := range mod.Require {
		name := label.ImportPathToBazelRepoName(r.Mod.Path)
		if _, err := fmt.Fprintf(to, "go_repository(name = %q, importpath = %q)\n", name, r.Mod.Path); err != nil {
			return err
		}
	}
	return nil
}

var repositoryPattern = regexp.MustCompile(`"@(\w+)//`)

// checkRepositories fails if a BUILD file names a repository that MODULE.bazel does not.
func checkRepositories(root string) error {
	module, err := os.ReadFile(filepath.Join(root, "MODULE.bazel"))
	if err != nil {
		return err
	}
	var faults []error
	err = fs.WalkDir(os.DirFS(root), ".", func(file string, e fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case e.IsDir() && file != "." && (e.Name()[0] == '.' || e.Name() == "testdata" || file == "examples" || file == "e2e"):
			return fs.SkipDir
		case path.Base(file) != "BUILD.bazel":
			return nil
		}
		data, err := os.ReadFile(filepath.Join(root, file))
		for _, match := range repositoryPattern.FindAllStringSubmatch(string(data), -1) {
			if !strings.Contains(string(module), `"`+match[1]+`"`) {
				faults = append(faults, fmt.Errorf("%s uses @%s\n  hint: add it to use_repo in MODULE.bazel", file, match[1]))
			}
		}
		return err
	})
	return errors.Join(append(faults, err)...)
}
