package resolve

import (
	"os"
	"path/filepath"
	"testing"
)

func TestAWorkerKeepsOnlyAListingThatTheInventoryDescribes(t *testing.T) {
	lib := t.TempDir()
	install := func(name string) {
		if file := filepath.Join(lib, "user-contrib", "L", name); os.MkdirAll(filepath.Dir(file), 0o777) != nil || os.WriteFile(file, nil, 0o666) != nil {
			t.Fatal("cannot write", file)
		}
	}
	finds := func(want int, described ...string) {
		t.Helper()
		var modules []*candidate
		for _, name := range described {
			modules = append(modules, &candidate{name: name})
		}
		inv := &Inventory{Installation: Installation{Version: "9.2", Lib: lib}, Libraries: map[string]*libraryFacts{"L": {Layout: layoutOf(modules)}}}
		if got := len(inv.installed().library("L")); got != want {
			t.Errorf("with an inventory of %v it finds %d modules, want %d", described, got, want)
		}
	}
	finds(0, "L.A") // as in the middle of an upgrade
	install("A.vo")
	finds(1, "L.A")
	install("B.vo")
	finds(1, "L.A")
	finds(2, "L.A", "L.B")
}
