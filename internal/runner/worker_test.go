package runner

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/step"
)

// A line is Bazel's end of a worker.
type line struct {
	*testing.T
	requests  *io.PipeWriter
	responses *io.PipeReader
	ended     chan error
}

func startWorker(t *testing.T, do handler) *line {
	in, requests := io.Pipe()
	responses, out := io.Pipe()
	l := &line{t, requests, responses, make(chan error, 1)}
	go func() { l.ended <- serve(t.Context(), in, out, do) }()
	t.Cleanup(func() { _ = errors.Join(requests.Close(), responses.Close()) })
	return l
}

func (l *line) send(request string) {
	if _, err := io.WriteString(l.requests, request); err != nil {
		l.Fatal(err)
	}
}

func (l *line) expect(want string) {
	l.Helper()
	got := make([]byte, len(want))
	if _, err := io.ReadFull(l.responses, got); err != nil || string(got) != want {
		l.Fatalf("got %q, %v, want %q", got, err, want)
	}
}

func echo(_ context.Context, args []string, output io.Writer) bool {
	fmt.Fprint(output, strings.Join(args, "+"))
	return len(args) > 1
}

func TestWorkerAnswersEachRequest(t *testing.T) {
	l := startWorker(t, echo)
	l.send("\x0e\x0a\x01a\x0a\x02bc\x12\x03\x0a\x01f\x28\x01") // two arguments, an input and a verbosity
	l.expect("\x0a\x08\x00\x12\x04a+bc\x18\x00")
	l.send("\x06\x0a\x01\xff\x18\xac\x02") // one that is not UTF-8, and the number 300
	l.expect("\x0a\x08\x01\x12\x03\uFFFD\x18\xac\x02")
	for _, damaged := range []string{"\x0e\x0a\x01a\x0a", "\x02\x0a\x05", "\x01\x0a", "\x80"} {
		if err := serve(t.Context(), strings.NewReader(damaged), io.Discard, echo); err == nil {
			t.Errorf("%q was accepted", damaged)
		}
	}
}

func TestLongWorkEndsWhenItIsAskedForAgainOrBazelGoes(t *testing.T) {
	l := startWorker(t, func(ctx context.Context, args []string, _ io.Writer) bool {
		if args[0] == "L" {
			<-ctx.Done()
		}
		return ctx.Err() == nil
	})
	l.send("\x05\x0a\x01L\x18\x01")
	l.send("\x05\x0a\x01s\x18\x02")
	l.expect("\x06\x08\x00\x12\x00\x18\x02")
	l.send("\x05\x0a\x01L\x18\x03")
	l.expect("\x06\x08\x01\x12\x00\x18\x01")
	if err := l.requests.Close(); err != nil {
		t.Fatal(err)
	}
	l.expect("\x06\x08\x01\x12\x00\x18\x03")
	if err := <-l.ended; err != nil {
		t.Error(err)
	}
}

func TestWorkerPublishesNothingOfInputsThatHaveChanged(t *testing.T) {
	shell, err := exec.LookPath("sh")
	if err != nil {
		t.Skip("sh is not on PATH")
	}
	actions := step.Actions{"compile": step.On(func(job *step.Job, script *string) error {
		if err := job.Link("source", "source"); err != nil {
			return err
		} else if err := job.Exec(step.Command{Tool: shell, Args: []string{"-c", *script}}); err != nil {
			return err
		}
		return job.PublishData(nil, "object")
	})}
	for script, want := range map[string]string{
		"true":                                "",
		"echo new >source":                    "source changed",
		"echo >>.w/record":                    "record changed",
		"echo new >source; exec sleep 100000": "source changed",
	} {
		t.Chdir(t.TempDir())
		if err := errors.Join(os.WriteFile("source", nil, 0o666), os.WriteFile("record", fmt.Appendf(nil, "%q", script), 0o666)); err != nil {
			t.Fatal(err)
		}
		err := run(t.Context(), actions, []string{"toy", "compile", "record"}, io.Discard, true)
		_, absent := os.Stat("object")
		if fails := want != ""; (err != nil) != fails || (absent != nil) != fails || !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, and of the object %v", script, err, absent)
		}
	}
}

func FuzzRequest(f *testing.F) {
	f.Add([]byte("\x0c\x0a\x01a\x12\x03\x0a\x01f\x28\x01\x18\x07"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if r, _ := readRequest(bufio.NewReader(bytes.NewReader(data))); len(strings.Join(r.args, "  ")) > len(data) {
			t.Errorf("%q came of %q", r.args, data)
		}
	})
}
