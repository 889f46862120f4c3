package runner

import (
	"encoding/xml"
	"os"
	"path/filepath"
	"testing"
)

func TestRecordsGetTheirOwnConfiguration(t *testing.T) {
	t.Chdir(t.TempDir())
	for root, want := range map[string]string{
		"bazel-out/k8-opt/bin": `["bazel-out/k8-opt/bin/a","bazel-out/exec/bin/b"]`,
		"bazel-out/cfg/bin":    `["bazel-out/cfg/bin/a","bazel-out/cfg/bin/b"]`,
	} {
		file := root + "/p/r.json"
		if os.MkdirAll(filepath.Dir(file), 0o777) != nil || os.WriteFile(file, []byte(`["\u0000/a","bazel-out/exec/bin/b"]`), 0o666) != nil {
			t.Fatal("cannot write the record")
		}
		if got, err := ReadRecord(file); err != nil || string(got) != want {
			t.Errorf("got %s, %v, want %s", got, err, want)
		}
	}
}

func TestReportKeepsTextAsText(t *testing.T) {
	var read struct {
		Failure string `xml:"testsuite>testcase>failure"`
	}
	if err := xml.Unmarshal(report("//a:<b>", false, 0, "1 < 2 ]]> \x1b"), &read); err != nil || read.Failure != "1 < 2 ]]> \uFFFD" {
		t.Errorf("got %q, %v", read.Failure, err)
	}
}
