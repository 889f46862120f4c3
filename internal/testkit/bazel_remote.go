package testkit

import (
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nyala/nyala/internal/shell"
)

// A Worker is a remote execution server on loopback. Its actions run on this machine, in a mount namespace of their own,
// so that a test can give them other files than the client has.
type Worker struct {
	URL   string
	files *Workspace
}

const workerRunner = `#!/bin/sh
exec unshare --mount --propagation unchanged sh -ec '. "$0"; exec buildbox-run-hosttools "$@"' "$(dirname "$0")/mounts" "$@"
`

// StartWorker starts buildbox, which is stopped when the test ends. It takes Bazel 8 or later.
func StartWorker(t testing.TB) *Worker {
	t.Helper()
	if BazelMajor() < 8 {
		t.Skip("buildbox refuses the protocol of Bazel 7 and older")
	}
	Need(t, "buildbox-casd", "unshare")
	w := &Workspace{T: t, Dir: t.TempDir()}
	w.Run("unshare", "--mount", "--propagation", "unchanged", "true").Passes()
	w.Write("mounts", "")
	w.Write("runner", workerRunner)
	w.must(os.Chmod(w.Path("runner"), 0o755))
	w.must(os.Mkdir(w.Path("store"), 0o777))
	address := freeAddress(w)
	// What FUSE mounts for an action would not show in its namespace.
	w.Env = []string{"BUILDBOX_STAGER=copy-or-link"}
	server := w.Command("buildbox-casd", "--bind="+address, "--buildbox-run="+w.Path("runner"), "--jobs=2", "--cache-failures=false", w.Path("store"))
	log, err := os.Create(w.Path("log"))
	w.must(err)
	defer log.Close()
	server.Stdout, server.Stderr = log, log
	w.must(server.Start())
	t.Cleanup(func() {
		_ = server.Process.Signal(os.Interrupt) // it may have failed already
		_ = server.Wait()                       // a stopped process has no good status
	})
	for range 600 {
		if conn, err := net.Dial("tcp", address); err == nil {
			w.must(conn.Close())
			return &Worker{"grpc://" + address, w}
		}
		time.Sleep(50 * time.Millisecond)
	}
	t.Fatalf("buildbox did not start: %s", w.Read("log"))
	return nil
}

func freeAddress(w *Workspace) string {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	w.must(err)
	defer free.Close()
	return free.Addr().String()
}

// Sees has the actions from now on find, at each of some paths, another file or directory. With "" they find an empty one.
func (r *Worker) Sees(instead map[string]string) {
	var script strings.Builder
	for path, other := range instead {
		if other == "" {
			r.files.Write("empty/file", "")
			r.files.must(os.MkdirAll(r.files.Path("empty/directory"), 0o777))
			other = r.files.Path("empty/file")
			if info, err := os.Stat(path); err == nil && info.IsDir() {
				other = filepath.Join(filepath.Dir(other), "directory")
			}
		}
		script.WriteString(shell.Quote("mount", "--no-mtab", "--bind", other, path) + "\n")
	}
	r.files.Write("mounts", script.String())
}

// Flags have Bazel run every action on the worker, and none anywhere else.
func (r *Worker) Flags() string {
	return "--remote_executor=" + r.URL + " --spawn_strategy=remote --noremote_local_fallback"
}
