package cache

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Looking at every entry after each new one would cost too much. So a new entry adds marks to a tally, in proportion
// to its size, and the cache is trimmed when those come to an eighth of the limit.
const (
	tallyFile  = "nyala-tally"
	fullTally  = 512
	tempSuffix = ".tmp"
)

func (c Cache) grew(size int64) error {
	tally := filepath.Join(c.Dir, tallyFile)
	f, err := os.OpenFile(tally, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return err
	}
	_, err = f.Write(make([]byte, min(1+size/max(c.Limit/8/fullTally, 1), fullTally)))
	marks, _ := f.Seek(0, io.SeekCurrent)
	if err = errors.Join(err, f.Close()); err == nil && marks >= fullTally && os.Remove(tally) == nil {
		c.trim(c.Limit - c.Limit/8)
	}
	return err
}

// trim removes the entries that have gone unused longest. What it cannot remove is another build's, or gone.
func (c Cache) trim(to int64) {
	type entry struct {
		path string
		fs.FileInfo
	}
	entryName := regexp.MustCompile(`^[0-9a-f]{32,}\.zip(\.\w+\.tmp)?$`)
	var entries []entry
	var size int64
	for shard := range 256 {
		dir := filepath.Join(c.Dir, fmt.Sprintf("%02x", shard))
		list, _ := os.ReadDir(dir)
		for _, e := range list {
			info, err := e.Info()
			beingWritten := err == nil && strings.HasSuffix(e.Name(), tempSuffix) && time.Since(info.ModTime()) < time.Hour
			if err == nil && !beingWritten && entryName.MatchString(e.Name()) {
				entries, size = append(entries, entry{filepath.Join(dir, e.Name()), info}), size+info.Size()
			}
		}
	}
	slices.SortFunc(entries, func(a, b entry) int { return a.ModTime().Compare(b.ModTime()) })
	for _, e := range entries {
		if size > to && os.Remove(e.path) == nil {
			size -= e.Size()
		}
	}
}

// ParseSize reads a number of bytes, which may end in K, M, G or T.
func ParseSize(text string) (int64, error) {
	digits, shift := strings.TrimSuffix(strings.ToUpper(text), "B"), 0
	if i := len(digits) - 1; i > 0 && strings.IndexByte("KMGT", digits[i]) >= 0 {
		digits, shift = digits[:i], 10+10*strings.IndexByte("KMGT", digits[i])
	}
	n, err := strconv.ParseInt(digits, 10, 64)
	if err != nil || n <= 0 || n > math.MaxInt64>>shift {
		return 0, fmt.Errorf("%q is not a size, such as 500M or 10G", text)
	}
	return n << shift, nil
}
