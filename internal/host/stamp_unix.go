//go:build unix

package host

import (
	"errors"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

// StampOf returns the stamp of the file at path without remembering it.
func StampOf(path string) Stamp { return stampAt(unix.AT_FDCWD, path) }

// StampsBelow calls use with a StampOf for paths relative to dir. It spares the system the walk to dir each time.
func StampsBelow(dir string, use func(stampOf func(path string) Stamp)) error {
	f, err := open(dir)
	if err != nil {
		return err
	}
	defer f.Close()
	fd := int(f.Fd())
	use(func(path string) Stamp { return stampAt(fd, path) })
	return nil
}

func stampAt(dir int, path string) Stamp {
	var st unix.Stat_t
	err := unix.Fstatat(dir, path, &st, 0)
	for errors.Is(err, unix.EINTR) {
		err = unix.Fstatat(dir, path, &st, 0)
	}
	if err != nil {
		return Stamp{}
	}
	mode := fs.FileMode(st.Mode & 0o777)
	switch st.Mode & unix.S_IFMT {
	case unix.S_IFREG:
	case unix.S_IFDIR:
		mode |= fs.ModeDir
	default:
		mode |= fs.ModeIrregular
	}
	return Stamp{Size: st.Size, Modified: st.Mtim.Nano(), Changed: st.Ctim.Nano(), Inode: st.Ino, Mode: mode}
}

// open spares the five system calls with which os.Open offers a file to the poller.
func open(path string) (*os.File, error) {
	for {
		fd, err := unix.Open(path, unix.O_RDONLY|unix.O_CLOEXEC, 0)
		if err == nil {
			return os.NewFile(uintptr(fd), path), nil
		} else if !errors.Is(err, unix.EINTR) {
			return nil, &fs.PathError{Op: "open", Path: path, Err: err}
		}
	}
}
