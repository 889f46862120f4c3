package workspace

import (
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nyala/nyala/internal/diag"
)

type toyName struct {
	Text string
	Kind uint8
	Pos  diag.Pos
}

type toyScan struct {
	Names  []*toyName
	Absent *toyName
	Number int
	Set    bool
	Fault  *diag.Diagnostic
}

func TestOnlyChangedAndFaultySourcesAreScannedAgain(t *testing.T) {
	root, files := t.TempDir(), []string{"edited", "faulty", "same"}
	write := func(file, text string) {
		if err := os.WriteFile(filepath.Join(root, file), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	run := func(earlier []byte) (w *Workspace, results []toyScan, scanned []string) {
		var mu sync.Mutex
		w = Open(root, Options{Digests: true, Scans: earlier})
		results = Scan(w, files, func(file string, data []byte, _ *diag.Diagnostic) toyScan {
			mu.Lock()
			defer mu.Unlock()
			scanned = append(scanned, file)
			s := toyScan{Names: []*toyName{{string(data), 200, diag.Pos{File: file, Line: 1000, Col: 3}}, {Pos: diag.Pos{File: file}}}, Number: -7, Set: true}
			if file == "faulty" {
				s.Fault = diag.Errorf(diag.Pos{File: file}, "a fault")
			}
			return s
		})
		slices.Sort(scanned)
		return w, results, scanned
	}
	for _, file := range files {
		write(file, "first "+file)
	}
	first, _, _ := run(nil)
	if first.Host.Snapshot() == nil {
		t.Skip("the file system's clock is too coarse")
	}
	write("edited", "other edited")
	second, got, scanned := run(first.Scans())
	fresh, want, _ := run(nil)
	if !slices.Equal(scanned, files[:2]) {
		t.Errorf("scanned %q", scanned)
	}
	for _, diff := range []string{
		cmp.Diff(want, got), cmp.Diff(fresh.Digests(), second.Digests()), cmp.Diff(fresh.Scans(), second.Scans()), cmp.Diff(fresh.Host.Snapshot(), second.Host.Snapshot()),
	} {
		if diff != "" {
			t.Errorf("-fresh +remembered:\n%s", diff)
		}
	}
}
