package step

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/parallel"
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
	if j.made[staged] {
		return nil
	}
	j.made[staged] = true
	return os.MkdirAll(j.Path(staged), 0o777)
}

// place makes the parent of a staged path, and refuses a path that leads out of the scratch directory.
func (j *Job) place(staged string) (string, error) {
	if !filepath.IsLocal(filepath.FromSlash(staged)) {
		return "", fmt.Errorf("%s leads out of the step's directory", staged)
	}
	return j.Path(staged), j.Mkdir(filepath.Dir(filepath.FromSlash(staged)))
}

// A Link is a file that the compiler will only read, and its staged path.
type Link struct{ File, Staged string }

// Link stages a symbolic link to a file.
func (j *Job) Link(file, staged string) error { return j.LinkAll([]Link{{file, staged}}) }

// linksPerJob is how many links are worth another core.
const linksPerJob = 128

// LinkAll stages symbolic links to files.
func (j *Job) LinkAll(links []Link) error {
	places, targets := make([]string, len(links)), make([]string, len(links))
	for i, l := range links {
		targets[i] = j.locate(l.File)
		var err error
		places[i], err = j.place(l.Staged)
		if err = errors.Join(err, j.staging(l.File), j.linkWorkDir()); err != nil {
			return err
		}
	}
	errs := make([]error, len(links)/linksPerJob+1)
	parallel.For(len(errs), func(job int) {
		for i := job * linksPerJob; i < min((job+1)*linksPerJob, len(links)) && errs[job] == nil; i++ {
			target := targets[i]
			if !filepath.IsAbs(target) {
				up := strings.Repeat("../", strings.Count(places[i][len(j.Scratch)+1:], string(filepath.Separator)))
				target = filepath.FromSlash(up + workLink + "/" + target)
			}
			errs[job] = os.Symlink(target, places[i])
		}
	})
	return cmp.Or(errs...)
}

// linkWorkDir makes the one link to the working directory that all others lead through. That keeps them
// short, and a short link needs no block on the disk, which makes staging a large closure several times as fast.
func (j *Job) linkWorkDir() error {
	if j.made[workLink] {
		return nil
	}
	j.made[workLink] = true
	dir, err := os.Getwd()
	return errors.Join(err, os.Symlink(dir, j.Path(workLink)))
}

const workLink = ".w"

// ReadSource reads a file that the step's result depends on. A step reads its sources in no other way than by this,
// Open, Link and Copy: through them the back end sees that a file holds what the step's key stands for.
func (j *Job) ReadSource(file string) ([]byte, error) {
	if err := j.staging(file); err != nil {
		return nil, err
	}
	return os.ReadFile(filepath.FromSlash(j.locate(file)))
}

// Open is ReadSource for a file of which little is read.
func (j *Job) Open(file string) (*os.File, error) {
	if err := j.staging(file); err != nil {
		return nil, err
	}
	return os.Open(filepath.FromSlash(j.locate(file)))
}

// Copy stages a writable copy of a file.
func (j *Job) Copy(file, staged string) error {
	to, err := j.place(staged)
	if err = errors.Join(err, j.staging(file)); err != nil {
		return err
	}
	return atomicfile.Copy(filepath.FromSlash(j.locate(file)), to)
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
	switch old, err := os.Lstat(to); {
	case err != nil:
	case !old.Mode().IsRegular():
		if err := os.RemoveAll(to); err != nil {
			return err
		}
	case old.Mode()&0o100 == info.Mode()&0o100 && old.Size() == info.Size() && atomicfile.Same(from, to):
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
