package resolve

import (
	"fmt"
	"slices"
	"testing"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang/mercury/scan"
	"github.com/nyala/nyala/internal/workspace"
)

func TestLongChain(t *testing.T) {
	const n = 100000
	paths, files := make([]string, n), make([]*scan.File, n)
	for i := range n {
		source := fmt.Sprintf(":- module m%06d. :- interface. :- import_module m%06d.", i, min(i+1, n-1))
		if i == 0 {
			source += " :- pred main(io, io)."
		}
		paths[i] = fmt.Sprintf("m%06d.m", i)
		files[i] = scan.Source(paths[i], []byte(source), &diag.List{})
	}
	s := resolveAll(workspace.Open(t.TempDir(), workspace.Options{}), paths, files)
	g := graph.Graph{Packages: s.Packages()}
	if got := []int{len(g.Edges()), len(s.Programs[0].Units), len(s.Components)}; !slices.Equal(got, []int{n - 1, n, n}) {
		t.Errorf("edges, linked files and components: %v", got)
	}
}
