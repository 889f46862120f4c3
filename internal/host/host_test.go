package host

import (
	"crypto/sha256"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"
)

func TestSnapshotNoticesWhatWasAsked(t *testing.T) {
	old := time.Unix(1e9, 0)
	write := func(path, text string) {
		if os.WriteFile(path, []byte(text), 0o666) != nil || os.Chtimes(path, old, old) != nil {
			t.Fatal("cannot write", path)
		}
	}
	for name, change := range map[string]func(dir string){
		"an edit that keeps size and date": func(dir string) { write(filepath.Join(dir, "lib", "a.o"), "two") },
		"a new file in a listed tree":      func(dir string) { write(filepath.Join(dir, "lib", "b.o"), "") },
		"a file that was absent":           func(dir string) { write(filepath.Join(dir, "absent"), "") },
		"a variable":                       func(string) { t.Setenv("NYALA_PROBE", "changed") },
	} {
		if runtime.GOOS == "windows" {
			t.Skip("there is no status-change time")
		}
		dir := t.TempDir()
		if err := os.Mkdir(filepath.Join(dir, "lib"), 0o777); err != nil {
			t.Fatal(err)
		}
		write(filepath.Join(dir, "lib", "a.o"), "one")
		t.Setenv("NYALA_PROBE", "")
		h := New()
		h.Fingerprint(h.Tree(filepath.Join(dir, "lib"), ".o")...)
		h.Stat(filepath.Join(dir, "absent"))
		h.Getenv("NYALA_PROBE")
		snapshot := h.Snapshot()
		if snapshot == nil {
			t.Skip("the file system's clock is too coarse")
		}
		if write(filepath.Join(dir, "unasked"), ""); review(snapshot) != Unchanged || review(snapshot[:len(snapshot)-1]) != Changed {
			t.Errorf("%s: the snapshot is wrong before the change", name)
		}
		if change(dir); review(snapshot) != Changed {
			t.Errorf("%s went unnoticed", name)
		}
	}
}

func review(snapshot []byte) Finding {
	return New().Review(snapshot, nil).Finding
}

func TestSharedDigestFollowsItsFile(t *testing.T) {
	file, data := filepath.Join(t.TempDir(), "large"), make([]byte, worthRemembering)
	for data[0] = range byte(3) {
		if os.WriteFile(file, data, 0o666) != nil || os.Chtimes(file, time.Unix(1e9, 0), time.Unix(1e9, 0)) != nil {
			t.Fatal("cannot write", file)
		}
		time.Sleep(StampOf(file).unsettled())
		for range 2 {
			if got, err := HashShared(file); err != nil || got != sha256.Sum256(data) {
				t.Fatalf("version %d has the digest %x, %v", data[0], got, err)
			}
		}
	}
}
