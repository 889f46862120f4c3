package all

import (
	"go/build"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// rooms are the packages that each language has. One imports only those before it.
var rooms = []string{"scan", "project", "resolve", "record", "build", "run"}

const internal = "github.com/nyala/nyala/internal/"

func importsOf(t *testing.T, dir string) []string {
	t.Helper()
	pkg, err := build.ImportDir(dir, 0)
	if err != nil {
		t.Fatal(err)
	}
	return pkg.Imports
}

func TestEveryLanguageHasTheFloorPlan(t *testing.T) {
	for _, l := range Languages {
		own := internal + "lang/" + l.Name + "/"
		for i, room := range rooms {
			for _, imported := range importsOf(t, filepath.Join("..", l.Name, room)) {
				other, ours := strings.CutPrefix(imported, own)
				switch {
				case ours && (slices.Index(rooms, other) > i || room == "run" && other == "build"):
					t.Errorf("%s/%s imports %s", l.Name, room, other)
				case !ours && strings.HasPrefix(imported, internal+"lang/"):
					t.Errorf("%s/%s imports another language: %s", l.Name, room, imported)
				case room == "scan" && !ours && imported != internal+"diag" && reachesFiles(imported):
					t.Errorf("%s/scan can see a file system through %s", l.Name, imported)
				}
			}
		}
	}
}

func reachesFiles(imported string) bool {
	return strings.Contains(imported, ".") || slices.Contains([]string{"os", "os/exec", "io/fs", "path/filepath", "syscall"}, imported)
}
