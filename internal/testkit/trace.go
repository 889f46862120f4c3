package testkit

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// With -y, strace prints the file that a descriptor leads to, with its links resolved.
var (
	openedFile  = regexp.MustCompile(`(?m)^open(?:at2?)?\((.*)\) += \d+<(/.*)>$`)
	startedFile = regexp.MustCompile(`(?m)^execve\("(/[^"]*)".* = 0$`)
)

// Trace runs a program under strace. It returns the files that it or its children started or opened for reading,
// with their links resolved.
func (w *Workspace) Trace(program string, args ...string) (*Result, []string) {
	w.T.Helper()
	logs, err := os.MkdirTemp("", "nyala-trace-")
	w.must(err)
	defer os.RemoveAll(logs)
	result := w.Run("strace", append([]string{"-ff", "-qq", "-y", "-z", "-s4096", "-o", filepath.Join(logs, "log"), "-e", "trace=/^(open|openat2?|execve)$", program}, args...)...)
	entries, err := os.ReadDir(logs)
	w.must(err)
	var files []string
	for _, e := range entries {
		log, err := os.ReadFile(filepath.Join(logs, e.Name()))
		w.must(err)
		for _, match := range openedFile.FindAllStringSubmatch(string(log), -1) {
			if info, err := os.Stat(match[2]); !strings.Contains(match[1], "O_WRONLY") && !strings.Contains(match[1], "O_EXCL") && (err != nil || !info.IsDir()) {
				files = append(files, match[2])
			}
		}
		for _, file := range captures(startedFile, string(log)) {
			files = append(files, Resolved(file))
		}
	}
	slices.Sort(files)
	return result, slices.Compact(files)
}

// Resolved follows the links in the path of a file that exists.
func Resolved(file string) string {
	if resolved, err := filepath.EvalSymlinks(file); err == nil {
		return resolved
	}
	return file
}
