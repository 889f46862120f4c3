// Package report prints the graph in the formats of nyala graph.
package report

import (
	"bufio"
	"fmt"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
)

// Formats holds a writer for each format. A failure to write shows when the caller flushes.
var Formats = map[string]func(*bufio.Writer, *lang.Loaded) error{
	"edges": writeEdges,
	"json":  writeJSON,
	"dot":   writeDot,
	"make":  writeMake,
	"html":  writeHTML,
}

func writeEdges(w *bufio.Writer, loaded *lang.Loaded) error {
	edges := loaded.Graph.Edges()
	lines := make([]string, len(edges))
	for i, e := range edges {
		lines[i] = diag.Printable(e.From + " -> " + e.To)
	}
	// Whole lines sort otherwise than pairs only where one path starts another.
	if !slices.IsSorted(lines) {
		slices.Sort(lines)
	}
	for _, line := range lines {
		_, _ = w.WriteString(line)
		_ = w.WriteByte('\n')
	}
	return nil
}

var dotEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

func writeDot(w *bufio.Writer, loaded *lang.Loaded) error {
	quote := func(text string) string { return `"` + dotEscaper.Replace(diag.Printable(text)) + `"` }
	fmt.Fprint(w, "digraph imports {\n  rankdir=LR;\n  node [shape=box];\n")
	for i, p := range loaded.Graph.Packages {
		fmt.Fprintf(w, "  subgraph cluster_%d {\n    label=%s;\n", i, quote(p.Name))
		for _, m := range p.Modules {
			for _, file := range m.Sources {
				fmt.Fprintf(w, "    %s;\n", quote(file))
			}
		}
		fmt.Fprint(w, "  }\n")
	}
	for _, e := range loaded.Graph.Edges() {
		fmt.Fprintf(w, "  %s -> %s;\n", quote(e.From), quote(e.To))
	}
	fmt.Fprint(w, "}\n")
	return nil
}
