// The runner does one step for the Bazel rules:
//
//	runner LANGUAGE ACTION RECORD [STAMP]
//
// STAMP is an empty file to write when the step passes, for an action that has no other output.
// NYALA_PASS names the variables that reach the compiler. Without it, all do.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/nyala/nyala/internal/generate"
	"github.com/nyala/nyala/internal/lang/all"
	"github.com/nyala/nyala/internal/step"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		if !errors.Is(err, step.ErrFailed) {
			fmt.Fprintln(os.Stderr, "nyala: error:", err)
		}
		os.Exit(1)
	}
}

func run(args []string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	actions := map[string]step.Actions{"nyala": generate.Actions}
	for _, l := range all.Languages {
		actions[l.Name] = l.Actions
	}
	if len(args) < 3 || actions[args[0]] == nil {
		return errors.New("usage: runner LANGUAGE ACTION RECORD [STAMP]")
	}
	env := os.Environ()
	if names, listed := os.LookupEnv("NYALA_PASS"); listed {
		env = step.Environ(strings.Fields(names))
	}
	err := step.Run(ctx, step.Config{Action: args[1], ID: args[2], Env: env, Output: os.Stderr}, actions[args[0]].Do)
	if err == nil && len(args) > 3 {
		err = os.WriteFile(args[3], nil, 0o666)
	}
	return err
}
