package outdir

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"syscall"

	"github.com/nyala/nyala/internal/cache"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// The variables that choose the cache. A relative directory starts at the workspace root.
const (
	CacheVariable     = "NYALA_CACHE"
	CacheSizeVariable = "NYALA_CACHE_SIZE"
	// NoCache stands in place of a directory.
	NoCache = "off"

	defaultCacheSize = 2 << 30
)

// cache returns the cache that the environment names, or nil for none.
func (d *Dir) cache() (*cache.Cache, error) {
	c := &cache.Cache{Dir: d.path(cacheDir), Limit: defaultCacheSize}
	if dir := os.Getenv(CacheVariable); dir == NoCache {
		return nil, nil
	} else if dir != "" {
		c.Dir = workspace.AbsFrom(d.root, dir)
	}
	if text := os.Getenv(CacheSizeVariable); text != "" {
		var err error
		if c.Limit, err = cache.ParseSize(text); err != nil {
			return nil, fmt.Errorf("%s: %w", CacheSizeVariable, err)
		}
	}
	return c, nil
}

// cacheKey is the loose key if there is one, which finds the result for more builds.
func (s *stamp) cacheKey() string { return cmp.Or(s.loose, s.key) }

// restore puts back what a step with the key once wrote, and returns its stamp. Any trouble is a miss, and gives nil.
func (r *runner) restore(ctx context.Context, key string) *stamp {
	name := hex.EncodeToString([]byte(key))
	c, _ := r.cache() // store reports it
	if c == nil || !c.Has(name) {
		return nil
	}
	var s *stamp
	err := step.Run(ctx, step.Config{TempDir: r.path(tempDir), Output: io.Discard}, func(job *step.Job) error {
		note, err := c.Get(name, job.Scratch)
		if s = parseStamp(note); err != nil || s == nil || s.cacheKey() != key || !s.vouches(job.Scratch, r.node.written()) {
			return errDamaged
		}
		for _, out := range s.outputs {
			publish := job.Publish
			if host.StampOf(job.Path(out)).IsDir() {
				publish = job.PublishDir
			}
			err = errors.Join(err, publish(out, out))
		}
		return err
	})
	if err != nil {
		return nil
	}
	return s
}

// store puts a result into the cache. A build does not fail for want of one.
func (r *runner) store(s *stamp) {
	c, err := r.cache()
	if c != nil {
		err = c.Put(hex.EncodeToString([]byte(s.cacheKey())), s.encode(), os.DirFS("."), s.outputs)
	}
	// A cache that others fill may well be read-only.
	if err != nil && !errors.Is(err, fs.ErrPermission) && !errors.Is(err, syscall.EROFS) {
		fmt.Fprintln(r.log, "nyala: warning: the result is not cached:", err)
	}
}
