// Package host reads the machine: files, directories, the environment and installed tools.
// It remembers all that it was asked, so that a later run can tell quickly whether any answer
// has changed. Whatever shapes a build must be read through it.
package host

import (
	"crypto/sha256"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// A Host is safe for concurrent use. The paths given to it are absolute.
type Host struct {
	// Root, if set, is the checkout. A fingerprint does not depend on where that is.
	Root string

	mu    sync.Mutex
	files map[string]*sighting
	env   map[string]string
	// presumed are the stamps that Recall need not ask for. It is only read.
	presumed map[string]Stamp
	// prints are the fingerprints that were given, and digests the files that were hashed for them.
	prints  map[string]Print
	digests map[string][sha256.Size]byte
	// unsure is set if a file changed so near to our look at it that a further change might not show.
	unsure atomic.Bool
}

// New returns a Host that has seen nothing yet.
func New() *Host {
	return &Host{files: map[string]*sighting{}, env: map[string]string{}, prints: map[string]Print{}, digests: map[string][sha256.Size]byte{}}
}

// A sighting is what has been taken from one path.
type sighting struct {
	stamp   Stamp // the first, so that a change in the middle of a run shows in the next
	reads   int   // how often it was opened or listed
	pinned  bool
	outline Outline
}

// note updates the sighting of a path that has been looked at.
func (h *Host) note(path string, update func(*sighting)) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if s := h.files[path]; s != nil {
		update(s)
	}
}

// Getenv returns an environment variable.
func (h *Host) Getenv(name string) string {
	value := os.Getenv(name)
	h.mu.Lock()
	defer h.mu.Unlock()
	h.env[name] = value
	return value
}

// Getlist returns the paths that a variable such as PATH lists.
func (h *Host) Getlist(name string) []string {
	return slices.DeleteFunc(filepath.SplitList(h.Getenv(name)), func(path string) bool { return path == "" })
}

// Stat follows links. A path that cannot be reached has the zero Stamp.
func (h *Host) Stat(path string) Stamp { return h.look(path, 0) }

func (h *Host) look(path string, reads int) Stamp {
	s := StampOf(path)
	if wait := s.unsettled(); wait > 0 && wait <= fineTick {
		time.Sleep(wait)
		s = StampOf(path)
	}
	if s.unsettled() > 0 {
		h.unsure.Store(true)
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if seen := h.files[path]; seen != nil {
		seen.reads += reads
	} else {
		h.files[path] = &sighting{stamp: s, reads: reads}
	}
	return s
}

// Open opens a regular file for reading. It refuses others, as opening a pipe would block.
func (h *Host) Open(path string) (*os.File, Stamp, error) {
	s := h.look(path, 1)
	if s.Exists() && !s.IsFile() {
		return nil, s, &fs.PathError{Op: "open", Path: path, Err: errNotRegular}
	}
	f, err := open(path)
	return f, s, err
}

var errNotRegular = errors.New("not a regular file")

// ReadFile reads a small file from outside the workspace.
func (h *Host) ReadFile(path string) ([]byte, error) {
	if s := h.look(path, 1); s.Exists() && !s.IsFile() {
		return nil, &fs.PathError{Op: "read", Path: path, Err: errNotRegular}
	}
	return os.ReadFile(path)
}

// ReadDir lists a directory, sorted by name.
func (h *Host) ReadDir(path string) ([]fs.DirEntry, error) {
	h.look(path, 1)
	entries, err := os.ReadDir(path)
	if err == nil {
		h.SetOutline(path, outlineOfDir(entries))
	}
	return entries, err
}

// LookPath returns the absolute path of the first executable called name on PATH, or "".
func (h *Host) LookPath(name string) string {
	for _, dir := range h.Getlist("PATH") {
		if filepath.IsAbs(dir) {
			if found := h.Executable(filepath.Join(dir, name)); found != "" {
				return found
			}
		}
	}
	return ""
}

// Executable returns the program at path, with the system's suffix, or "" if there is none.
func (h *Host) Executable(path string) string {
	if runtime.GOOS == "windows" {
		path += ".exe"
	}
	if s := h.Stat(path); s.IsFile() && (s.Mode&0o111 != 0 || runtime.GOOS == "windows") {
		return path
	}
	return ""
}

// Tree lists the files below dir whose names end in one of the suffixes, in a fixed order.
// It follows links, except those that lead back up, and skips hidden directories.
func (h *Host) Tree(dir string, suffixes ...string) []string {
	var files []string
	var visit func(dir string, above []Stamp)
	visit = func(dir string, above []Stamp) {
		self := h.Stat(dir)
		if !self.IsDir() || slices.Contains(above, self) && self.Inode != 0 || len(above) > maxTreeDepth {
			return
		}
		entries, _ := h.ReadDir(dir) // what we cannot list, a compiler cannot either
		for _, e := range entries {
			name := e.Name()
			path := dir + string(filepath.Separator) + name
			switch {
			case name[0] == '.':
			case e.IsDir() || e.Type()&fs.ModeSymlink != 0 && h.Stat(path).IsDir():
				visit(path, append(above, self))
			case slices.ContainsFunc(suffixes, func(s string) bool { return strings.HasSuffix(name, s) }):
				files = append(files, path)
			}
		}
	}
	visit(filepath.Clean(dir), nil)
	return files
}

const maxTreeDepth = 100
