// Package runner is the program that does one step for the Bazel rules:
//
//	runner LANGUAGE ACTION RECORD [--stamp=FILE] [--pins=FILE] [-- ARGUMENT...]
//
// The stamp is an empty file to write when the step passes, for an action that has no other output.
// The pins are the manifest of an installed toolchain, which this machine must match.
// The arguments may also be the lines of a file, given as @FILE, or come from Bazel as requests to a persistent worker.
// NYALA_PASS names the variables that reach the compiler. Without it, all do.
package runner

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/nyala/nyala/internal/pin"
	"github.com/nyala/nyala/internal/step"
)

// Main does what the command line asks for, and exits.
func Main(own step.Actions) {
	actions := maps.Clone(own)
	actions[pin.Action] = step.On(pin.Write)
	isWorker := slices.Contains(os.Args, "--persistent_worker")
	do := func(ctx context.Context, args []string, output io.Writer) bool {
		err := run(ctx, actions, args, output, isWorker)
		if err != nil && !errors.Is(err, step.ErrFailed) {
			fmt.Fprintln(output, "nyala: error:", err)
		}
		return err == nil
	}
	ctx, _ := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM) // for as long as the process lives
	if isWorker {
		if err := serve(ctx, os.Stdin, os.Stdout, do); err != nil {
			fmt.Fprintln(os.Stderr, "nyala: error:", err)
			os.Exit(1)
		}
	} else if !AsTest(func(output io.Writer) bool { return do(ctx, os.Args[1:], output) }) {
		os.Exit(1)
	}
}

// AsTest does some work. If this process is a Bazel test, it also writes the test's report.
func AsTest(work func(output io.Writer) bool) bool {
	file := os.Getenv("XML_OUTPUT_FILE")
	if file == "" {
		return work(os.Stderr)
	}
	var said bytes.Buffer
	start := time.Now()
	passed := work(io.MultiWriter(os.Stderr, &said))
	if err := os.WriteFile(file, report(os.Getenv("TEST_TARGET"), passed, time.Since(start), said.String()), 0o666); err != nil {
		fmt.Fprintln(os.Stderr, "nyala: error:", err)
		return false
	}
	return passed
}

func run(ctx context.Context, actions step.Actions, args []string, output io.Writer, guarded bool) error {
	if len(args) == 1 && strings.HasPrefix(args[0], "@") {
		lines, err := os.ReadFile(args[0][1:])
		if err != nil {
			return err
		}
		args = strings.Split(strings.TrimSuffix(string(lines), "\n"), "\n")
	}
	if len(args) < 3 {
		return errors.New("usage: runner LANGUAGE ACTION RECORD [--stamp=FILE] [--pins=FILE] [-- ARGUMENT...]")
	}
	var rest []string
	if at := slices.Index(args, "--"); at >= 3 {
		args, rest = args[:at], args[at+1:]
	}
	options := map[string]string{}
	for _, arg := range args[3:] {
		name, value, _ := strings.Cut(arg, "=")
		options[name] = value
	}
	if manifest := options["--pins"]; manifest != "" && !pin.OnClient(args[2]) {
		if err := pin.CheckFile(manifest); err != nil {
			return err
		}
	}
	env := os.Environ()
	if names, listed := os.LookupEnv("NYALA_PASS"); listed {
		env = step.Environ(strings.Fields(names))
	}
	config := step.Config{Action: args[1], ID: args[2], Args: rest, Env: env, Output: output, Lookup: ReadRecord}
	if guarded {
		guard(&config)
	}
	err := step.Run(ctx, config, actions.Do)
	if stamp := options["--stamp"]; err == nil && stamp != "" {
		err = os.WriteFile(stamp, nil, 0o666)
	}
	return err
}
