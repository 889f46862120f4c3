package bazelfiles

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/nyala/nyala/internal/atomicfile"
)

func withLF(data []byte) []byte { return bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n")) }

// replaceUserFile keeps a file's line ends, writes through a symbolic link, and removes what a killed run left beside it.
func replaceUserFile(file string, data []byte) error {
	if resolved, err := filepath.EvalSymlinks(file); err == nil {
		file = resolved
	}
	old, _ := os.ReadFile(file) // a new file has none
	if first, _, _ := bytes.Cut(old, []byte("\n")); bytes.HasSuffix(first, []byte("\r")) {
		data = bytes.ReplaceAll(withLF(data), []byte("\n"), []byte("\r\n"))
	}
	left, _ := fs.Glob(os.DirFS(filepath.Dir(file)), atomicfile.TempPattern) // the pattern is well formed
	for _, name := range left {
		_ = os.Remove(filepath.Join(filepath.Dir(file), name)) // it does no harm where it is
	}
	_, err := atomicfile.Write(file, data)
	return err
}
