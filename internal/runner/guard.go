package runner

import (
	"context"
	"fmt"
	"time"

	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/step"
)

// guardPeriod is how often the inputs of a compiler in a worker are looked at.
const guardPeriod = 250 * time.Millisecond

// guard has a step fail if one of its inputs changes while it runs a command. Bazel does not tell a multiplex worker
// that the build was interrupted, and a compile that went on could overwrite what a later build makes of newer inputs.
func guard(c *step.Config) {
	var inputs []string
	lookup := c.Lookup
	c.Staging = func(file string) error {
		inputs = append(inputs, file)
		return nil
	}
	c.Lookup = func(file string) ([]byte, error) {
		inputs = append(inputs, file)
		return lookup(file)
	}
	c.Around = func(ctx context.Context, run func(context.Context) error) error {
		changed := watch(inputs)
		ctx, stop := context.WithCancel(ctx)
		defer stop()
		go func() {
			for ctx.Err() == nil && changed() == "" {
				time.Sleep(guardPeriod)
			}
			stop()
		}()
		err := run(ctx)
		if file := changed(); file != "" {
			return fmt.Errorf("%s changed while the compiler ran\n  hint: build again", file)
		}
		return err
	}
}

// watch returns a function that names a file that has been written since, or returns "".
func watch(files []string) func() string {
	stampOf := func(file string) host.Stamp {
		stamp := host.StampOf(file)
		stamp.Changed = 0 // a sandbox of hard links moves it
		return stamp
	}
	before := make([]host.Stamp, len(files))
	for i, file := range files {
		before[i] = stampOf(file)
	}
	return func() string {
		for i, file := range files {
			if stampOf(file) != before[i] {
				return file
			}
		}
		return ""
	}
}
