package release

import (
	"path"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

// compilers returns the environment in which the examples build: the real coqc, and doubles of the others.
func compilers(t *testing.T) []string {
	base := &testkit.Workspace{T: t, Dir: t.TempDir()}
	for module, text := range map[string]string{"core": "", "boolean": "use core end\n"} {
		base.Write("alba.base/"+module+".ali", text)
		base.Write("alba.base/.alba/"+module+".ali.json", "")
	}
	return []string{"ALBA_LIBRARY_PATH=" + base.Dir, testkit.Path(
		testkit.Tool(t, "internal/testkit/doubles/alba"),
		testkit.Tool(t, "internal/testkit/doubles/lambdapi"),
		testkit.MercuryDouble(t),
	)}
}

// eachExample runs a subtest for each example of the release that Ninja can build here. It may make many copies.
func (r *release) eachExample(t *testing.T, test func(t *testing.T, language string, fresh func(*testing.T) *testkit.Workspace)) {
	testkit.Need(t, "ninja")
	env := compilers(t)
	r.eachDir(t, "examples/*", func(t *testing.T, dir string) {
		language := path.Base(dir)
		if language == "rocq" {
			testkit.Need(t, "coqc")
		}
		test(t, language, func(t *testing.T) *testkit.Workspace {
			w := r.workspace(t, dir)
			w.Env = env
			return w
		})
	})
}
