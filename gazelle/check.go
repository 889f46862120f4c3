package gazelle

import (
	"bytes"
	"path"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/parallel"
	"github.com/nyala/nyala/internal/workspace"
)

// driverDirectives are obeyed by Gazelle's driver, which knows nothing of our settings file.
var driverDirectives = []string{"alias_kind", "build_file_name", "follow", "ignore", "map_kind"}

// checkBuildFiles reports what would make Gazelle's driver see another workspace than we do.
func checkBuildFiles(ws *workspace.Workspace) {
	for _, d := range ws.Directives() {
		if path.Base(d.Pos.File) == workspace.SettingsFile && slices.Contains(driverDirectives, d.Key) {
			ws.Diags.Errorf(d.Pos, "Gazelle does not read %s from this file", d.Key).Hintf("move it to the BUILD file of this directory")
		}
	}
	parallel.For(len(ws.Dirs), func(i int) {
		if d := ws.Dirs[i]; d.BuildFile != "" {
			file := workspace.Join(d.Path, d.BuildFile)
			// Gazelle would take the mark for a part of the first name.
			if data, _ := ws.ReadPackageFile(file); bytes.HasPrefix(data, []byte(diag.BOM)) {
				ws.Diags.Errorf(diag.Pos{File: file, Line: 1, Col: 1}, "the file starts with a byte order mark, which Bazel refuses").
					Hintf("save it as UTF-8 without one")
			}
		}
	})
}
