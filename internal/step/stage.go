package step

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/nyala/nyala/internal/atomicfile"
)

// Path returns the absolute form of a slash-separated path in the scratch directory.
func (j *Job) Path(staged string) string {
	return filepath.Join(j.Scratch, filepath.FromSlash(staged))
}

// Mkdir makes a directory in the scratch directory, with its parents.
func (j *Job) Mkdir(staged string) error {
	if !filepath.IsLocal(filepath.FromSlash(staged)) {
		return fmt.Errorf("%s leads out of the step's directory", staged)
	}
	dir := j.Path(staged)
	if j.made[dir] {
		return nil
	}
	j.made[dir] = true
	return os.MkdirAll(dir, 0o777)
}

// place makes the parent of a staged path, and refuses a path that leads out of the scratch directory.
func (j *Job) place(staged string) (string, error) {
	if !filepath.IsLocal(filepath.FromSlash(staged)) {
		return "", fmt.Errorf("%s leads out of the step's directory", staged)
	}
	return j.Path(staged), j.Mkdir(filepath.Dir(filepath.FromSlash(staged)))
}

// Link stages a symbolic link to a file that the compiler will only read.
func (j *Job) Link(file, staged string) error {
	to, err := j.place(staged)
	if err = errors.Join(err, j.staging(file)); err != nil {
		return err
	}
	if filepath.IsAbs(file) {
		return os.Symlink(file, to)
	}
	// The links lead through one link to the working directory. That keeps them short, and a short
	// link needs no block on the disk, which makes staging a large closure several times as fast.
	if !j.made[workLink] {
		dir, err := os.Getwd()
		if err = errors.Join(err, os.Symlink(dir, j.Path(workLink))); err != nil {
			return err
		}
		j.made[workLink] = true
	}
	up := strings.Repeat("../", strings.Count(to[len(j.Scratch)+1:], string(filepath.Separator)))
	return os.Symlink(filepath.FromSlash(up+workLink+"/"+file), to)
}

const workLink = ".w"

// Copy stages a writable copy of a file.
func (j *Job) Copy(file, staged string) error {
	to, err := j.place(staged)
	if err = errors.Join(err, j.staging(file)); err != nil {
		return err
	}
	return atomicfile.Copy(filepath.FromSlash(file), to)
}

// Write stages a new file.
func (j *Job) Write(staged string, data []byte) error {
	to, err := j.place(staged)
	if err != nil {
		return err
	}
	f, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	return errors.Join(err, f.Close())
}

// Publish moves a staged file to an output path, whole or not at all.
// An output that holds the same bytes already is left alone, which stops the rebuild there.
func (j *Job) Publish(staged, output string) error {
	from, to := j.Path(staged), filepath.FromSlash(output)
	info, err := os.Lstat(from)
	if err != nil {
		return fmt.Errorf("the compiler did not write %s", filepath.Base(from))
	}
	if atomicfile.Same(from, to) {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
		return err
	}
	// A staged file may have been given an old date, and its users must see that it is new.
	if info.Mode().IsRegular() && touch(from) == nil && os.Rename(from, to) == nil {
		return nil
	}
	return atomicfile.Copy(from, to)
}

// PublishData is Publish for bytes in hand.
func (j *Job) PublishData(data []byte, output string) error {
	_, err := atomicfile.Write(filepath.FromSlash(output), data)
	return err
}

// PublishDir replaces an output directory by the regular files below a staged one.
func (j *Job) PublishDir(staged, output string) error {
	if err := os.RemoveAll(filepath.FromSlash(output)); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.FromSlash(output), 0o777); err != nil {
		return err
	}
	return fs.WalkDir(os.DirFS(j.Path(staged)), ".", func(name string, e fs.DirEntry, err error) error {
		if err != nil || !e.Type().IsRegular() {
			return err
		}
		return j.Publish(staged+"/"+name, output+"/"+name)
	})
}
