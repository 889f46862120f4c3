// The runner does one step for the Bazel rules:
//
//	runner LANGUAGE ACTION RECORD [STAMP]
//
// STAMP is an empty file to write when the step passes, for an action that has no other output.
// NYALA_PASS names the variables that reach the compiler.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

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
	for _, l := range all.Languages {
		if len(args) >= 3 && l.Name == args[0] {
			env := step.Environ(strings.Fields(os.Getenv("NYALA_PASS")))
			err := step.Run(ctx, step.Config{Action: args[1], ID: args[2], Env: env, Output: os.Stderr}, l.Actions.Do)
			if err == nil && len(args) > 3 {
				err = os.WriteFile(args[3], nil, 0o666)
			}
			return err
		}
	}
	return errors.New("usage: runner LANGUAGE ACTION RECORD [STAMP]")
}
