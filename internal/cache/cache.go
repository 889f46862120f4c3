// Package cache keeps the results of steps by their keys, in a directory that many builds may use at once.
//
// An entry is one zip file, written under another name and then renamed. It holds a note and some files.
// Its date is that of its last use.
package cache

import (
	"archive/zip"
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// A Cache is a directory of entries.
type Cache struct {
	Dir   string
	Limit int64 // bytes
}

// TagFile marks a directory as a cache, for backup programs and for Nyala's own walk.
const TagFile = "CACHEDIR.TAG"

const (
	noteName   = "note"
	filePrefix = "files/"
	suffix     = ".zip"
	// maxNote bounds what a damaged entry can make us hold in memory.
	maxNote = 64 << 20
)

func (c Cache) path(key string) string { return filepath.Join(c.Dir, key[:2], key+suffix) }

// Put stores a note, and the files and directories at some relative paths of fsys.
func (c Cache) Put(key string, note []byte, fsys fs.FS, paths []string) error {
	to := c.path(key)
	// CreateTemp would keep other users of the cache from reading it.
	temp := fmt.Sprintf("%s.%s%s", to, rand.Text(), tempSuffix)
	create := func() (*os.File, error) { return os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666) }
	f, err := create()
	if errors.Is(err, fs.ErrNotExist) {
		if err = c.makeDirs(filepath.Dir(to)); err == nil {
			f, err = create()
		}
	}
	if err != nil {
		return err
	}
	err = pack(f, note, fsys, paths)
	size, _ := f.Seek(0, io.SeekCurrent) // it only serves the tally
	if err = errors.Join(err, f.Close()); err == nil && size <= c.Limit {
		if err = os.Rename(temp, to); err == nil {
			return c.grew(size)
		}
	}
	return errors.Join(err, os.Remove(temp))
}

// makeDirs tags the cache's directory only if we make it: the user may have named one that holds more.
func (c Cache) makeDirs(shard string) error {
	if entries, _ := os.ReadDir(c.Dir); len(entries) == 0 {
		tag := []byte("Signature: 8a477f597d28d172789f06886806bc55\n")
		if err := errors.Join(os.MkdirAll(c.Dir, 0o777), os.WriteFile(filepath.Join(c.Dir, TagFile), tag, 0o666)); err != nil {
			return err
		}
	}
	return os.MkdirAll(shard, 0o777)
}

func pack(to io.Writer, note []byte, fsys fs.FS, paths []string) error {
	archive, buffer := zip.NewWriter(to), make([]byte, 32<<10)
	add := func(name string, mode fs.FileMode, content io.Reader) error {
		header := &zip.FileHeader{Name: name, Method: zip.Store}
		header.SetMode(mode)
		w, err := archive.CreateHeader(header)
		if err == nil && content != nil {
			_, err = io.CopyBuffer(w, struct{ io.Reader }{content}, buffer)
		}
		return err
	}
	err := add(noteName, 0o644, bytes.NewReader(note))
	for _, top := range paths {
		err = errors.Join(err, fs.WalkDir(fsys, top, func(name string, e fs.DirEntry, err error) error {
			if err != nil {
				return err
			} else if e.IsDir() {
				return add(filePrefix+name+"/", fs.ModeDir|0o755, nil)
			}
			f, err := fsys.Open(name)
			if err != nil {
				return err
			}
			defer f.Close()
			info, err := f.Stat()
			if err != nil {
				return err
			}
			return add(filePrefix+name, info.Mode(), f)
		}))
	}
	return errors.Join(err, archive.Close())
}

// Has reports whether there is an entry, sound or not.
func (c Cache) Has(key string) bool {
	_, err := os.Stat(c.path(key))
	return err == nil
}

// Get unpacks the files of an entry into an empty directory, and returns its note.
// It fails if there is none, or it is damaged.
func (c Cache) Get(key, into string) (note []byte, err error) {
	archive, err := zip.OpenReader(c.path(key))
	if err != nil {
		return nil, err
	}
	defer archive.Close()
	if len(archive.File) == 0 || archive.File[0].Name != noteName || archive.File[0].UncompressedSize64 > maxNote {
		return nil, errDamaged
	}
	var text bytes.Buffer
	if err := read(archive.File[0], &text); err != nil {
		return nil, err
	}
	for _, file := range archive.File[1:] {
		if err := unpack(file, into); err != nil {
			return nil, err
		}
	}
	_ = os.Chtimes(c.path(key), time.Time{}, time.Now()) // a cache that we may not write to still serves
	return text.Bytes(), nil
}

var errDamaged = errors.New("the entry is damaged")

func read(file *zip.File, to io.Writer) error {
	if file.Method != zip.Store {
		return errDamaged
	}
	r, err := file.Open()
	if err != nil {
		return err
	}
	defer r.Close()
	_, err = io.Copy(to, r)
	return err
}

func unpack(file *zip.File, into string) error {
	name, ok := strings.CutPrefix(file.Name, filePrefix)
	if !ok || !filepath.IsLocal(filepath.FromSlash(name)) {
		return errDamaged
	}
	to := filepath.Join(into, filepath.FromSlash(name))
	if file.Mode().IsDir() {
		return os.MkdirAll(to, 0o777)
	}
	if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
		return err
	}
	mode := fs.FileMode(0o666)
	if file.Mode()&0o100 != 0 {
		mode = 0o777
	}
	f, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	return errors.Join(read(file, f), f.Close())
}
