//go:build unix

package e2e

import (
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"
	"unicode/utf16"

	"github.com/nyala/nyala/internal/testkit"
)

func smallProject(t *testing.T) *testkit.Workspace {
	w := testkit.NewWorkspace(t)
	w.Env = []string{"PATH="}
	w.Write(".nyala", "# A setting.\n# gazelle:exclude t/Old.v\n")
	w.Write("_CoqProject", "# The project.\n-Q t P\n")
	w.Write("t/A.v", "(* A. *)\nDefinition a := 0.\n")
	w.Write("t/B.v", "(* A. *)\nFrom P Require\n  A.\n")
	w.Write("t/Old.v", "From P Require Gone.\n")
	w.Write("edges.txt", "t/B.v -> t/A.v\n")
	return w
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	t.Parallel()
	for name, save := range map[string]func(string) string{
		"a byte order mark": func(s string) string { return "\xef\xbb\xbf" + s },
		"CRLF":              strings.NewReplacer("\n", "\r\n").Replace,
		"lone CR":           strings.NewReplacer("\n", "\r").Replace,
		"no last newline":   func(s string) string { return strings.TrimSuffix(s, "\n") },
		"Latin-1":           strings.NewReplacer("A. *)", "caf\xe9 *)", "project.", "caf\xe9", "setting.", "caf\xe9").Replace,
		"tabs and blanks":   strings.NewReplacer(" ", "\t ", "\n", " \n\n ").Replace,
	} {
		t.Run(name, func(t *testing.T) {
			w := smallProject(t)
			for _, file := range []string{".nyala", "_CoqProject", "t/A.v", "t/B.v"} {
				w.Write(file, save(w.Read(file)))
			}
			w.Edges()
			if name != "lone CR" && name != "tabs and blanks" { // Starlark allows neither
				w.Write("BUILD", save("# gazelle:exclude t/Old.v\n"))
				w.Remove(".nyala")
				w.Edges()
			}
		})
	}
}

func TestUTF16IsNamed(t *testing.T) {
	t.Parallel()
	for _, file := range []string{".nyala", "_CoqProject", "t/B.v"} {
		for _, mark := range []string{"\ufeff", ""} {
			for _, shift := range []int{0, 8} {
				w := smallProject(t)
				var wide []byte
				for _, unit := range utf16.Encode([]rune(mark + w.Read(file))) {
					wide = append(wide, byte(unit>>shift), byte(unit>>(8-shift)))
				}
				w.Write(file, string(wide))
				w.Nyala("graph").Fails(file + ": error: the file is in UTF-16")
			}
		}
	}
}

func TestClutterDoesNoHarm(t *testing.T) {
	t.Parallel()
	w := smallProject(t)
	w.Write("_CoqProject", "-Q t P -Q . Top -Q t P\n")
	for _, file := range []string{
		"t/B.v~", "t/#B.v#", "t/.B.v.swp", "t/B.v.orig", "t/._B.v", "t/B copy.v", "t/_build/default/C.v", "_opam/lib/C.v",
		"node_modules/x/C.v", "_build/_CoqProject", "t/.git/C.v",
	} {
		w.Write(file, "(* never closed")
	}
	for link, to := range map[string]string{
		"t/.#B.v": "someone@host.1", "t/Dangling.v": "absent", "t/Loop.v": "Loop.v", "t/up": "..", "bazel-ws": ".",
	} {
		if err := os.Symlink(to, w.Path(link)); err != nil {
			t.Fatal(err)
		}
	}
	if err := syscall.Mkfifo(w.Path("t/Pipe.v"), 0o666); err != nil {
		t.Fatal(err)
	}
	w.Edges()
	w.Write("t/.nyala", "follow up\n")
	w.Edges()

	if w.Write("t/a.v", ""); w.Read("t/A.v") != "" {
		w.Nyala("check").Passes("t/a.v: warning: the path differs from t/A.v only in letter case")
	}
}

// The refusals come under caps on memory and processor time that reading the input would break.
func TestInputsPastALimitAreRefused(t *testing.T) {
	t.Parallel()
	capped := func(w *testkit.Workspace) *testkit.Result {
		limits := "ulimit -t 10; ulimit -d 300000; "
		if os.Getenv("NYALA_TEST_RACE") != "" {
			limits = "ulimit -t 300; " // the race detector reserves terabytes, and scans slowly
		}
		return w.Run("/bin/sh", "-c", limits+`exec "$0" check`, w.Command("nyala").Path)
	}
	for file, limit := range map[string]int64{"t/A.v": 128 << 20, "_CoqProject": 16 << 20, ".nyala": 16 << 20} {
		w := smallProject(t)
		if err := os.Truncate(w.Path(file), limit+1); err != nil {
			t.Fatal(err)
		}
		capped(w).Fails(fmt.Sprintf("%s: error: the file has %d bytes, and the limit is %d MiB", file, limit+1, limit>>20))
	}

	// Each file loads the next twice, so following every path would never end.
	w := smallProject(t)
	w.Write("t/A.v", `Load "./part-1".`)
	for i := 1; i < 200; i++ {
		w.Write(fmt.Sprintf("part-%d.v", i), strings.Repeat(fmt.Sprintf("Load \"./part-%d\".\n", i+1), 2))
	}
	w.Write("part-200.v", "")
	capped(w).Passes()
	w.Write("part-200.v", `Load "./part-201".`)
	w.Write("part-201.v", "")
	capped(w).Fails("part-200.v:1:6: error: Load nests more than 200 deep")

	w = smallProject(t)
	w.Write("d/X.v", "")
	w.Write("d/dune", "(coq.theory"+strings.Repeat("(", 900_000))
	capped(w).Fails("d/dune:1:211: error: lists nest more than 200 deep")

	// Below the limit, memory does not grow with the sum of the sizes: these are twice the cap.
	w = smallProject(t)
	w.Env = append(w.Env, "GOMAXPROCS=2")
	for i := range 30 {
		file := fmt.Sprintf("t/Big%d.v", i)
		w.Write(file, `Check "`)
		f, err := os.OpenFile(w.Path(file), os.O_WRONLY, 0)
		if err == nil {
			_, err = f.WriteAt([]byte("\". From P Require A.\n"), 20<<20)
		}
		if err != nil || f.Close() != nil {
			t.Fatal(err)
		}
	}
	capped(w).Passes("32 modules")
}
