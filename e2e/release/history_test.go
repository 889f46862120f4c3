package release

import (
	"archive/tar"
	"errors"
	"io"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

// A release is an earlier commit, unpacked and built.
type release struct {
	dir   string // its files
	nyala string // its command
}

// unoptimized saves a third of the time to compile a release, which Go's cache cannot spare as its directory is new.
// Each use of Go in that directory must give it, or the release is compiled again.
const unoptimized = "-gcflags=./...=-N -l -dwarf=false"

func buildRelease(t *testing.T, commit string) *release {
	needCommit(t, commit)
	r := &release{dir: t.TempDir(), nyala: filepath.Join(t.TempDir(), "nyala")}
	unpack(t, commit, r.dir)
	// An archive of the whole commit leaves these out, as .gitattributes says.
	for _, dir := range []string{"examples", "testdata/cases"} {
		unpack(t, commit+":"+dir, filepath.Join(r.dir, dir))
	}
	goTool(t, r.dir, "build", unoptimized, "-ldflags=-s -w", "-o", r.nyala, "./cmd/nyala")
	return r
}

// needCommit skips the test in a shallow clone or a copy with no history, unless the word "release" is required.
func needCommit(t *testing.T, commit string) {
	t.Helper()
	out, err := exec.Command("git", "-C", testkit.Checkout(), "cat-file", "-e", commit+"^{commit}").CombinedOutput()
	if err == nil {
		return
	}
	stop := t.Skipf
	if slices.Contains(strings.Fields(os.Getenv(testkit.RequireVariable)), "release") {
		stop = t.Fatalf
	}
	stop("git cannot read the release %s here; a shallow clone needs git fetch --unshallow: %v\n%s", commit, err, out)
}

// unpack writes the files of a git tree into a directory.
func unpack(t *testing.T, tree, dir string) {
	t.Helper()
	to := &testkit.Workspace{T: t, Dir: dir}
	packed := checkout(t).Run("git", "-c", "core.autocrlf=false", "archive", "--format=tar", tree).Passes().Stdout
	for archive := tar.NewReader(strings.NewReader(packed)); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return
		}
		must(t, err)
		if header.Typeflag == tar.TypeReg {
			data, err := io.ReadAll(archive)
			must(t, err)
			to.Write(header.Name, string(data))
		}
	}
}

func checkout(t *testing.T) *testkit.Workspace {
	return &testkit.Workspace{T: t, Dir: testkit.Checkout()}
}

// goTool runs Go in a module and returns what it prints. A Workspace would hide Go's build cache from it.
func goTool(t *testing.T, dir string, args ...string) string {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	cmd.Env = append(cmd.Environ(), "GOWORK=off")
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s, in %s: %v\n%s", cmd, dir, err, &stderr)
	}
	return string(out)
}

// workspace copies a directory of the release. Today's examples would not do: they may use what the release lacks.
func (r *release) workspace(t *testing.T, dir string) *testkit.Workspace {
	t.Helper()
	w := testkit.NewWorkspace(t)
	must(t, os.CopyFS(w.Dir, os.DirFS(filepath.Join(r.dir, dir))))
	return w
}

// eachDir runs a subtest for each directory of the release that matches a pattern.
func (r *release) eachDir(t *testing.T, pattern string, test func(t *testing.T, dir string)) {
	t.Helper()
	dirs := glob(t, r.dir, pattern)
	if len(dirs) == 0 {
		t.Fatalf("the release has no %s", pattern)
	}
	for _, dir := range dirs {
		t.Run(path.Base(dir), func(t *testing.T) { test(t, dir) })
	}
}
