package resolve

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
	"github.com/nyala/nyala/internal/workspace"
)

func TestLongChain(t *testing.T) {
	const length = 100_000
	t.Setenv("PATH", "")
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "first.lp"), nil, 0o666); err != nil {
		t.Fatal(err)
	}
	// The other modules are added without writing their files.
	p := Load(workspace.Open(dir, workspace.Options{}))
	for i := range length {
		m := &Module{Module: graph.Module{Name: fmt.Sprint("P.m", i), Sources: []string{fmt.Sprint("m", i, ".lp")}}, Path: scan.Path(fmt.Sprint("P/m", i)), Mount: p.Loose, Library: p.Library}
		if i+1 < length {
			m.File = scan.Source(m.Source(), fmt.Append(nil, "require P.m", i+1, ";"))
		}
		p.Modules, p.byPlace[place{path: m.Path}] = append(p.Modules, m), m
	}
	if p.resolve(); len(p.Modules[1].Needs) != 1 || p.WS.Diags.String() != "" {
		t.Errorf("got %d deps and %q", len(p.Modules[1].Needs), p.WS.Diags)
	}
}
