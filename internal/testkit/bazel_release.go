package testkit

import (
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// A Release is this checkout as it stands, committed to a git repository of its own and packed.
type Release struct {
	*Workspace // the repository
	Commit     string
	Archive    string // an absolute path
	Integrity  string
	Prefix     string // the archive's one directory
}

// NewRelease makes the archive as docs/bazel.md says.
func NewRelease(t testing.TB) *Release {
	t.Helper()
	Need(t, "git")
	r := &Release{Workspace: NewWorkspace(t), Archive: filepath.Join(t.TempDir(), "nyala-v0.0.1.tar.gz"), Prefix: "nyala-0.0.1"}
	r.must(fs.WalkDir(os.DirFS(Checkout()), ".", func(file string, e fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case e.IsDir() && (e.Name() == ".git" || e.Name() == "nyala-out"):
			return fs.SkipDir
		case !e.Type().IsRegular() || e.Name() == ".git":
			return nil
		}
		data, err := os.ReadFile(Checkout(file))
		r.Write(file, string(data))
		return err
	}))
	r.Commit = r.Workspace.Commit()
	r.Run("git", "archive", "--prefix="+r.Prefix+"/", "-o", r.Archive, "HEAD").Passes()
	data, err := os.ReadFile(r.Archive)
	r.must(err)
	sum := sha256.Sum256(data)
	r.Integrity = "sha256-" + base64.StdEncoding.EncodeToString(sum[:])
	return r
}

// Commit commits all that the workspace holds, to a new git repository if it is in none, and returns the commit.
func (w *Workspace) Commit() string {
	w.T.Helper()
	w.Run("git", "init", "-q").Passes()
	w.Run("git", "add", ".").Passes()
	w.Run("git", "-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false", "commit", "-qm", "Change").Passes()
	return strings.TrimSpace(w.Run("git", "rev-parse", "HEAD").Passes().Stdout)
}

const nginxConfiguration = `daemon off;
master_process off;
pid nginx.pid;
events {}
http {
    access_log off;
    client_body_temp_path body; proxy_temp_path body; fastcgi_temp_path body; uwsgi_temp_path body; scgi_temp_path body;
    server {
        listen %s;
        root cache;
        dav_methods PUT;
        create_full_put_path on;
        client_max_body_size 0;
        log_not_found off;
    }
}
`

// RemoteCache starts nginx on loopback as an empty HTTP cache, and returns its URL. It is stopped when the test ends.
func RemoteCache(t testing.TB) string {
	t.Helper()
	Need(t, "nginx")
	w := &Workspace{T: t, Dir: t.TempDir()}
	address := freeAddress(w)
	w.Write("nginx.conf", fmt.Sprintf(nginxConfiguration, address))
	server := w.Command("nginx", "-p", w.Dir, "-c", "nginx.conf", "-e", "error.log")
	w.must(server.Start())
	t.Cleanup(func() {
		_ = server.Process.Kill() // it may have failed already
		_ = server.Wait()         // a killed process has no good status
	})
	// It writes its process ID once it listens.
	for range 600 {
		if _, err := os.Stat(w.Path("nginx.pid")); err == nil {
			return "http://" + address
		}
		time.Sleep(50 * time.Millisecond)
	}
	t.Fatalf("nginx did not start: %s", w.Read("error.log"))
	return ""
}
