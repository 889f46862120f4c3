package scan

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

// The checker's printer puts each require on a line of its own, and prints no comments.
var (
	printedRequire = regexp.MustCompile(`(?m)^require (?:private )?(?:open )?(.*?)(?: as \S+)?;$`)
	printedPart    = regexp.MustCompile(`\{\|(.*?\|*)\|\}|([^ .]+)|([ .])`)
)

// printedPaths asks the checker for the requires of a file, and reads them with none of the scanner's code.
func printedPaths(tool, file string) (string, error) {
	printed, err := exec.Command(tool, "export", "-o", "lp", file).Output()
	var paths []string
	for _, line := range printedRequire.FindAllStringSubmatch(string(printed), -1) {
		text := ""
		for _, part := range printedPart.FindAllStringSubmatch(line[1], -1) {
			text += part[1] + part[2] + strings.ReplaceAll(part[3], ".", "/")
		}
		paths = append(paths, text)
	}
	return strings.Join(paths, " "), err
}

func TestScannerCasesAgreeWithTheChecker(t *testing.T) {
	tool := testkit.Find(t, "lambdapi")
	for _, c := range goodSources {
		file := filepath.Join(t.TempDir(), c.file)
		if err := os.WriteFile(file, []byte(c.text), 0o666); err != nil {
			t.Fatal(err)
		}
		if got, err := printedPaths(tool, file); err != nil || got != c.want {
			t.Errorf("%s: the checker gives %q, %v; the case says %q", c.name, got, err, c.want)
		}
	}
}

func TestScannerAgreesWithTheCheckerOnACorpus(t *testing.T) {
	tool, corpus := testkit.Find(t, "lambdapi"), os.Getenv("NYALA_LAMBDAPI_CORPUS")
	if corpus == "" {
		t.Skip("NYALA_LAMBDAPI_CORPUS does not name a directory of sources, such as tests/OK in Lambdapi's repository")
	}
	files, requires := 0, 0
	err := filepath.WalkDir(corpus, func(file string, e fs.DirEntry, err error) error {
		if err != nil || e.IsDir() || !slices.Contains([]string{".lp", ".dk"}, filepath.Ext(file)) {
			return err
		}
		data, err := os.ReadFile(file)
		if err != nil {
			return err
		}
		s := Source(file, data)
		if want, err := printedPaths(tool, file); err != nil || s.paths() != want || len(s.Faults) > 0 {
			t.Errorf("%s: got %q and %v; the checker gives %q, %v", file, s.paths(), s.Faults, want, err)
		}
		files, requires = files+1, requires+len(s.Requires)
		return nil
	})
	if err != nil || files == 0 {
		t.Fatalf("read %d files: %v", files, err)
	}
	t.Logf("%d files, %d requires", files, requires)
}
