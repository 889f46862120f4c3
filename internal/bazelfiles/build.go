package bazelfiles

import (
	"encoding/json"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/pin"
	"github.com/nyala/nyala/internal/runner"
	"github.com/nyala/nyala/internal/step"
)

// A view is what a build will see. rules/private/gazelle.bzl writes it, with paths in the runfiles.
type view struct {
	// Environment is the file with the variables that the installed toolchains are made from. An empty one is not set.
	Environment string `json:"environment"`
	// Toolchains holds the variables that lead to the registered toolchains. Each lists paths.
	Toolchains map[string]string `json:"toolchains"`
	Indexes    map[string]string `json:"indexes"` // by the names of their repositories
	Test       bool              `json:"test"`
}

// EnterBuild gives this process, which Bazel has started in its runfiles, the compilers and libraries that the build will use.
// It returns the workspace, and the flags that name the other repositories.
func EnterBuild() (root string, flags []string, isTest bool, err error) {
	var v view
	var env map[string]string
	read := func(file string, to any) error {
		data, err := runner.ReadRecord(file)
		if err != nil {
			return err
		}
		return json.Unmarshal(data, to)
	}
	link, err := os.ReadFile(".nyala/view") // the path of the record
	if err != nil {
		return "", nil, false, err
	} else if err := errors.Join(read(string(link), &v), read(v.Environment, &env)); err != nil {
		return "", nil, false, err
	}
	for name, list := range v.Toolchains {
		var paths []string
		for _, path := range filepath.SplitList(list) {
			paths = append(paths, step.Abs(path))
		}
		if name == "PATH" {
			paths = append(paths, env[name])
		}
		env[name] = strings.Join(paths, string(filepath.ListSeparator))
	}
	for name, value := range env {
		if err = errors.Join(err, os.Unsetenv(name)); value != "" {
			err = errors.Join(err, os.Setenv(name, value))
		}
	}
	// A test may write nowhere else.
	if scratch := os.Getenv("TEST_TMPDIR"); v.Test {
		err = errors.Join(err, os.Setenv("XDG_CACHE_HOME", scratch))
	}
	for _, name := range slices.Sorted(maps.Keys(v.Indexes)) {
		flags = append(flags, "-nyala_repository="+name+"="+step.Abs(v.Indexes[name]))
	}
	if root = os.Getenv("BUILD_WORKSPACE_DIRECTORY"); root == "" {
		if _, root = pin.OutputBase(string(link)); root == "" {
			return "", nil, false, errors.New("this reads the workspace, and so must run on the machine of Bazel's client")
		}
	}
	return root, flags, v.Test, err
}
