package release

import (
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/nyala/nyala/internal/testkit"
)

// settingsAreRead covers the syntax of .nyala files, and Gazelle's own directives, which the extension does not list.
func settingsAreRead(t *testing.T, r *release) {
	archive, err := txtar.ParseFile("testdata/settings.txtar")
	must(t, err)
	w := testkit.NewWorkspace(t)
	for _, f := range archive.Files {
		w.Write(f.Name, string(f.Data))
	}
	graphIsContained(t, r, w)
	withoutFuss(t, w.Nyala("check"))
}
