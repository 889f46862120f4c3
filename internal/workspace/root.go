package workspace

import (
	"os"
	"path/filepath"
	"regexp"

	"github.com/nyala/nyala/internal/plan"
)

var bazelRootFiles = []string{"MODULE.bazel", "REPO.bazel", "WORKSPACE", "WORKSPACE.bazel"}

var adoption = regexp.MustCompile(`(?m)^[a-z]+_adopted `)

// FindRoot returns the workspace root for the absolute directory start: the nearest directory upwards
// with a Bazel root file or the output directory, else the nearest whose build has been adopted,
// else the nearest with a package file, else start.
func FindRoot(start string, isPackageFile func(name string) bool) string {
	for dir := range upwards(start) {
		if info, err := os.Stat(filepath.Join(dir, plan.OutDir)); err == nil && info.IsDir() {
			return dir
		}
		for _, name := range bazelRootFiles {
			if info, err := os.Stat(filepath.Join(dir, name)); err == nil && !info.IsDir() {
				return dir
			}
		}
	}
	for dir := range upwards(start) {
		file := filepath.Join(dir, SettingsFile)
		if info, err := os.Stat(file); err == nil && info.Mode().IsRegular() && info.Size() <= MaxPackageFileSize {
			if data, _ := os.ReadFile(file); adoption.Match(data) { // the walk reports one that cannot be read
				return dir
			}
		}
	}
	for dir := range upwards(start) {
		entries, _ := os.ReadDir(dir) // a directory that we may not list is no root
		for _, e := range entries {
			if !e.IsDir() && isPackageFile(e.Name()) {
				return dir
			}
		}
	}
	return start
}

func upwards(dir string) func(yield func(string) bool) {
	return func(yield func(string) bool) {
		for d := dir; yield(d) && filepath.Dir(d) != d; {
			d = filepath.Dir(d)
		}
	}
}
