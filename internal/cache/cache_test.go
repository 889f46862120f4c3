package cache

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/fstest"
	"time"

	"github.com/nyala/nyala/internal/atomicfile"
)

func key(n int) string { return fmt.Sprintf("%x", sha256.Sum256([]byte{byte(n), byte(n >> 8)})) }

var files = fstest.MapFS{
	"o/a":         {Data: []byte("object")},
	"o/d/program": {Data: []byte("code"), Mode: 0o755},
	"o/d/empty":   {Mode: fs.ModeDir},
}

func stored(t testing.TB) Cache {
	c := Cache{filepath.Join(t.TempDir(), "cache"), 1 << 20}
	if err := c.Put(key(0), []byte("note"), files, []string{"o/a", "o/d"}); err != nil {
		t.Fatal(err)
	}
	return c
}

func TestAnEntryComesBackWhole(t *testing.T) {
	c, into := stored(t), t.TempDir()
	if note, err := c.Get(key(0), into); err != nil || string(note) != "note" {
		t.Fatalf("%q, %v", note, err)
	}
	for name, want := range files {
		info, err := os.Stat(filepath.Join(into, name))
		data, _ := os.ReadFile(filepath.Join(into, name))
		if err != nil || info.IsDir() != want.Mode.IsDir() || !info.IsDir() && (!bytes.Equal(data, want.Data) || info.Mode()&0o100 != want.Mode&0o100) {
			t.Errorf("%s: %q, %v, %v", name, data, info, err)
		}
	}
	if _, err := c.Get(key(1), into); err == nil || c.Has(key(1)) {
		t.Error("another key was found")
	}
}

func TestTheCacheKeepsToItsLimitAndWhatIsUsed(t *testing.T) {
	c := stored(t)
	c.Limit = 40 << 10
	foreign := filepath.Join(filepath.Dir(c.path(key(0))), "holiday.zip")
	if err := os.WriteFile(foreign, make([]byte, 1<<20), 0o666); err != nil {
		t.Fatal(err)
	}
	for n := 1; n < 200; n++ {
		old := time.Unix(1e9+int64(n), 0)
		if err := c.Put(key(n), make([]byte, 1000), files, nil); err != nil {
			t.Fatal(err)
		}
		_ = os.Chtimes(c.path(key(n)), old, old)
		if _, err := c.Get(key(0), t.TempDir()); err != nil {
			t.Fatalf("the entry in use is gone after %d others: %v", n, err)
		}
	}
	entries, _ := filepath.Glob(filepath.Join(c.Dir, "*", "*.zip"))
	if len(entries) < 20 || len(entries) > 41 || c.Has(key(1)) || !c.Has(key(199)) || !slices.Contains(entries, foreign) {
		t.Errorf("kept %d files: %q", len(entries), entries)
	}
}

func TestParseSize(t *testing.T) {
	for text, want := range map[string]int64{"12": 12, "2k": 2048, "3MB": 3 << 20, "2G": 2 << 30, "": 0, "G": 0, "0": 0, "-1M": 0, "1.5G": 0, "99999999T": 0} {
		if got, err := ParseSize(text); got != want || (err == nil) != (want > 0) {
			t.Errorf("%q gives %d, %v", text, got, err)
		}
	}
}

// Whatever an entry holds, nothing is written outside the directory that was given.
func FuzzGet(f *testing.F) {
	c := stored(f)
	sound, _ := os.ReadFile(c.path(key(0)))
	f.Add(sound)
	f.Add(bytes.ReplaceAll(sound, []byte("files/o/a"), []byte("files/../")))
	f.Add(bytes.ReplaceAll(sound, []byte("files/o/d/p"), []byte("files/../xp")))
	f.Fuzz(func(t *testing.T, data []byte) {
		c := Cache{t.TempDir(), 1 << 20}
		if _, err := atomicfile.Write(c.path(key(0)), data); err != nil {
			t.Fatal(err)
		}
		around := t.TempDir()
		_, _ = c.Get(key(0), filepath.Join(around, "into"))
		if entries, _ := os.ReadDir(around); len(entries) > 1 || len(entries) == 1 && entries[0].Name() != "into" {
			t.Errorf("wrote %v", entries)
		}
	})
}
