package e2e

import (
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/nyala/nyala/internal/testkit"
)

// writeArchive writes the files of a .txtar file that lie below one directory to another.
func writeArchive(w *testkit.Workspace, file, from, to string) {
	archive, err := txtar.ParseFile(file)
	if err != nil {
		w.T.Fatalf("%v", err)
	}
	for _, f := range archive.Files {
		if name, below := strings.CutPrefix(f.Name, from); below {
			w.Write(to+name, string(f.Data))
		}
	}
}

func TestRocqPluginsUnderBazel(t *testing.T) {
	testkit.Need(t, "coqc", "bazel", "dune")
	testkit.NeedPlugins(t)
	t.Parallel()
	w := testkit.NewWorkspace(t, "examples/plugin")
	b := testkit.NewBazel(t, w)
	w.Nyala("gazelle").Passes()
	w.Nyala("gazelle", "-mode=diff").Passes()
	b.Rebuilds("//theories:Even", "RocqPlugin")
	b.Rebuilds("//...", "RocqPlugin", "climb_plugin")
	b.Bazel("test", "//:climb_test").Passes()

	// The bytes do not depend on where a step runs.
	same := func(bazel, ninja string) {
		t.Helper()
		if w.Read("bazel-bin/"+bazel) != w.Read("nyala-out/rocq-plugins/"+ninja) {
			t.Errorf("%s differs between Bazel and Ninja", ninja)
		}
	}
	w.Nyala("build", "src/ladder.ml").Passes()
	same("climb_plugin.findlib/climb/climb_plugin.cmxs", "climb/climb_plugin.cmxs")

	b.Bazel("run", "//:half").Passes("half of 10 is 5")
	w.Nyala("build", "half").Passes()
	for bazel, ninja := range map[string]string{"half.exe": "half.exe", "theories/Limit.v": "made-sources/theories/Limit.v"} {
		if w.Read("bazel-bin/"+bazel) != w.Read("nyala-out/"+ninja) {
			t.Errorf("%s differs between Bazel and Ninja", ninja)
		}
	}
	w.Write("limit.txt", "7\n")
	b.Bazel("build", "//...").Fails(`File "theories/Halve.v"`, "climb gives up")
	w.Write("limit.txt", "10\n")

	w.Replace("src/ladder.ml", "max_depth = 8", "max_depth = 3")
	b.Bazel("build", "//theories:Facts").Fails(`File "theories/Facts.v"`, "climb gives up")
	w.Replace("src/ladder.ml", "max_depth = 3", "max_depth = absent")
	b.Bazel("build", "//...").Fails(`File "src/ladder.ml", line 1`)
	w.Replace("src/ladder.ml", "max_depth = absent", "max_depth = 8")
	w.Replace("theories/BUILD.bazel", `plugins = ["//:climb_plugin"],`, "")
	b.Bazel("build", "//theories:Tactic").Fails("theories/Tactic.v:1:19: error: the plugins of //theories:Tactic lack climb", "run Gazelle")

	// A dune library that uses the plugin of another project.
	writeArchive(w, "testdata/rocq/plugin_dune.txtar", "one/base/", "base/")
	writeArchive(w, "testdata/rocq/plugin_dune.txtar", "one/gauge/", "gauge/")
	w.Nyala("gazelle").Passes()
	w.Nyala("gazelle", "-mode=diff").Passes()
	b.Bazel("build", "//gauge/theories:User").Passes("the gauge reads 1 of 10")
	w.Replace("base/level.mll", "1", "2")
	b.Bazel("build", "//gauge/theories:User").Passes("the gauge reads 2 of 10")
	w.Nyala("build", "gauge/ml/dune").Passes()
	same("gauge/gauge_plugin.findlib/gauge/plugin/gauge_plugin.cmxs", "gauge/plugin/gauge_plugin.cmxs")
}
