package outdir

import (
	"os"

	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/workspace"
)

// Most edits change no import. The plan then stays as it is, but for the digests of the edited sources.
// Renewing those gives the very files that planning again would, and reads no other source.

// review compares the workspace with a snapshot, and returns the digests of the sources that it had to read again.
func (d *Dir) review(snapshot []byte) (host.Report, map[string]workspace.Digest) {
	ws := workspace.New(d.root, workspace.Options{Digests: true})
	report := ws.Host.Review(snapshot, func(abs string) {
		for _, l := range d.languages {
			if l.Rescan != nil {
				l.Rescan(ws, ws.Locate(".", abs))
			}
		}
	})
	return report, ws.Digests()
}

// reviseSources returns the table of the sources' digests, after some edits.
func (d *Dir) reviseSources(edited map[string]workspace.Digest) ([]byte, error) {
	table, err := os.ReadFile(d.path(sourcesFile))
	if err != nil {
		return nil, err
	}
	return table, editRecords(table, func(file, value []byte) {
		if digest, ok := edited[string(file)]; ok {
			copy(value, digest[:])
		}
	})
}
