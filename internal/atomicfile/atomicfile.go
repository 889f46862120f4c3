// Package atomicfile replaces files so that a reader, or a run after a crash, sees the old or the new one whole.
package atomicfile

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// TempPattern matches the temporary files that a killed run can leave beside its target.
const TempPattern = ".nyala-tmp-*"

// Write replaces the file at path unless it holds data already, and reports whether it did.
// An existing file keeps its permissions.
func Write(path string, data []byte) (bool, error) {
	mode := fs.FileMode(0o644)
	if info, err := os.Stat(path); err == nil {
		mode = info.Mode().Perm()
		if info.Size() == int64(len(data)) && holds(path, bytes.NewReader(data)) {
			return false, nil
		}
	}
	return true, replace(path, bytes.NewReader(data), mode)
}

// Replace writes a file that all may read, whatever is there.
func Replace(path string, data []byte) error { return replace(path, bytes.NewReader(data), 0o644) }

// Copy replaces the file to with a copy of from, which is executable if from is.
func Copy(from, to string) error {
	src, err := os.Open(from)
	if err != nil {
		return err
	}
	defer src.Close()
	info, err := src.Stat()
	if err != nil {
		return err
	}
	return replace(to, src, 0o644|info.Mode().Perm()&0o111)
}

// Same reports whether two files can be read and hold the same bytes.
func Same(a, b string) bool {
	f, err := os.Open(a)
	if err != nil {
		return false
	}
	defer f.Close()
	return holds(b, f)
}

func holds(path string, want io.Reader) bool {
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	const chunk = 32 << 10
	a, b := make([]byte, chunk), make([]byte, chunk)
	for {
		n, errA := io.ReadFull(f, a)
		m, errB := io.ReadFull(want, b)
		if !bytes.Equal(a[:n], b[:m]) {
			return false
		}
		if errA != nil || errB != nil {
			return atEnd(errA) && atEnd(errB)
		}
	}
}

func atEnd(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}

func replace(path string, content io.Reader, mode fs.FileMode) (err error) {
	defer func() {
		// The user knows the target, not the temporary file.
		if pathErr := (*fs.PathError)(nil); errors.As(err, &pathErr) {
			err = &fs.PathError{Op: "cannot write", Path: path, Err: pathErr.Err}
		}
	}()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	tmp, err := os.CreateTemp(filepath.Dir(path), TempPattern)
	if err != nil {
		return err
	}
	_, err = io.Copy(tmp, content)
	if err = errors.Join(err, tmp.Chmod(mode), tmp.Close()); err == nil {
		err = os.Rename(tmp.Name(), path)
	}
	if err != nil {
		_ = os.Remove(tmp.Name()) // the first failure is the one to report
	}
	return err
}
