package runner

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func echo(args []string, output io.Writer) bool {
	fmt.Fprint(output, strings.Join(args, "+"))
	return len(args) > 1
}

func TestWorkerAnswersEachRequest(t *testing.T) {
	// The first has two arguments, an input and a verbosity. The second has one argument, which is not UTF-8.
	requests := "\x0e\x0a\x01a\x0a\x02bc\x12\x03\x0a\x01f\x28\x01" + "\x03\x0a\x01\xff"
	var out bytes.Buffer
	if err := serve(strings.NewReader(requests), &out, echo); err != nil {
		t.Fatal(err)
	}
	if want := "\x08\x08\x00\x12\x04a+bc" + "\x07\x08\x01\x12\x03\uFFFD"; out.String() != want {
		t.Errorf("got %q, want %q", &out, want)
	}
	for _, damaged := range []string{requests[:5], "\x02\x0a\x05", "\x01\x0a", "\x80"} {
		if err := serve(strings.NewReader(damaged), io.Discard, echo); err == nil {
			t.Errorf("%q was accepted", damaged)
		}
	}
}

func FuzzArguments(f *testing.F) {
	f.Add([]byte("\x0a\x01a\x12\x03\x0a\x01f\x28\x01"))
	f.Fuzz(func(t *testing.T, request []byte) {
		if args, _ := arguments(request); len(strings.Join(args, "  ")) > len(request) {
			t.Errorf("%q came of %q", args, request)
		}
	})
}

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
