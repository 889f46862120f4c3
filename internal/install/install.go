// Package install puts files in place as packagers expect, and takes them away again.
//
// A library's directory keeps a list of each installation into it. An earlier one that shares a file with the present one
// is taken to be of the same package, and its other files are removed. So packages that share a directory leave each other alone.
package install

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/workspace"
)

// A File is something to install. Its paths are absolute.
type File struct {
	To, Home string // as in lang.Copy
	From     string // if it is empty, the file holds Data
	Data     []byte
}

// Install writes files in their order, and returns the number of those from the last time that it has removed.
func Install(files []File) (removed int, err error) {
	// The lists come first, so that they name all that an interrupted run has written.
	for home, names := range byHome(files) {
		others, old := readLists(home, names)
		for _, name := range old {
			if _, stays := slices.BinarySearch(names, name); !stays {
				removed, err = removed+1, errors.Join(err, remove(filepath.Join(home, name), home))
			}
		}
		if err = errors.Join(err, writeLists(home, append(others, names))); err != nil {
			return removed, err
		}
	}
	for _, f := range files {
		if err := write(f); err != nil {
			return removed, err
		}
	}
	return removed, nil
}

// Uninstall removes files and those that were installed with them, and returns how many were there.
func Uninstall(files []File) (removed int, err error) {
	take := func(file, home string) {
		if _, absent := os.Lstat(file); absent == nil {
			removed, err = removed+1, errors.Join(err, remove(file, home))
		}
	}
	for home, names := range byHome(files) {
		others, old := readLists(home, names)
		for _, name := range lang.Set(append(old, names...)) {
			take(filepath.Join(home, name), home)
		}
		err = errors.Join(err, writeLists(home, others))
	}
	for _, f := range files {
		take(f.To, filepath.Dir(f.To))
	}
	return removed, err
}

// byHome returns the sorted paths of the files from each directory that keeps lists.
func byHome(files []File) map[string][]string {
	homes := map[string][]string{}
	for _, f := range files {
		if rel, err := filepath.Rel(f.Home, f.To); err == nil && f.Home != "" && filepath.IsLocal(rel) {
			homes[f.Home] = append(homes[f.Home], filepath.ToSlash(rel))
		}
	}
	for home, names := range homes {
		homes[home] = lang.Set(names)
	}
	return homes
}

// readLists returns the lists of other packages, and the files of those that share one of some sorted names.
func readLists(home string, names []string) (others [][]string, old []string) {
	var lists [][]string
	if data, err := os.ReadFile(filepath.Join(home, workspace.InstalledFile)); err != nil || json.Unmarshal(data, &lists) != nil {
		return nil, nil // then we know of nothing that we may remove
	}
	for _, list := range lists {
		if slices.ContainsFunc(list, func(name string) bool { _, shared := slices.BinarySearch(names, name); return shared }) {
			old = append(old, slices.DeleteFunc(list, func(name string) bool { return !filepath.IsLocal(name) })...)
		} else {
			others = append(others, list)
		}
	}
	return others, lang.Set(old)
}

func writeLists(home string, lists [][]string) error {
	file := filepath.Join(home, workspace.InstalledFile)
	if len(lists) == 0 {
		return remove(file, filepath.Dir(home))
	}
	data, err := json.MarshalIndent(lists, "", " ")
	if err != nil {
		return err
	}
	return write(File{To: file, Data: append(data, '\n')})
}

// write always writes, as some compilers compare the dates of installed files. The modes owe nothing to the umask.
func write(f File) error {
	if err := makeDir(filepath.Dir(f.To)); err != nil {
		return err
	} else if f.From != "" {
		return atomicfile.Copy(f.From, f.To)
	}
	return atomicfile.Replace(f.To, f.Data)
}

func makeDir(dir string) error {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := makeDir(filepath.Dir(dir)); err != nil {
		return err
	}
	if err := os.Mkdir(dir, 0o755); err != nil {
		return err
	}
	return os.Chmod(dir, 0o755)
}

// remove deletes a file, which need not exist, and the directories below top that this leaves empty.
func remove(file, top string) error {
	if err := os.Remove(file); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for dir := filepath.Dir(file); len(dir) > len(top); dir = filepath.Dir(dir) {
		if info, err := os.Lstat(dir); err != nil || !info.IsDir() || os.Remove(dir) != nil {
			break
		}
	}
	return nil
}
