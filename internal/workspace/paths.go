package workspace

import (
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// Inside reports whether a clean path is relative and stays below the root.
func Inside(file string) bool {
	return file != ".." && !strings.HasPrefix(file, "../") && !path.IsAbs(file) && !filepath.IsAbs(file)
}

// Join is path.Join for a clean directory and a plain name.
func Join(dir, name string) string {
	if dir == "." {
		return name
	}
	return dir + "/" + name
}

// Below returns the path of file relative to dir, if it is dir or lies below it.
func Below(dir, file string) (string, bool) {
	switch {
	case dir == file:
		return ".", true
	case dir == ".":
		return file, Inside(file)
	case len(file) > len(dir) && file[len(dir)] == '/' && file[:len(dir)] == dir:
		return file[len(dir)+1:], true
	}
	return "", false
}

// Rel returns the path that leads from dir to file, through ".." if need be.
func Rel(dir, file string) string {
	rel, err := filepath.Rel(filepath.FromSlash(dir), filepath.FromSlash(file))
	if err != nil {
		return file
	}
	return filepath.ToSlash(rel)
}

// Stem drops a file's extension.
func Stem(file string) string { return strings.TrimSuffix(file, path.Ext(file)) }

// AbsFrom returns the clean, absolute form of a path that starts at the directory base unless it is absolute already.
func AbsFrom(base, file string) string {
	if filepath.IsAbs(file) {
		return filepath.Clean(file)
	}
	return filepath.Join(base, filepath.FromSlash(file))
}

// FilesBelow returns the part of a sorted list that lies below dir.
func FilesBelow(files []string, dir string) []string {
	if dir == "." {
		return files
	}
	from, _ := slices.BinarySearch(files, dir+"/")
	to, _ := slices.BinarySearch(files, dir+"0") // the character after the slash
	return files[from:to]
}
