// The runner of the steps that make sources under Bazel.
package main

import (
	"github.com/nyala/nyala/internal/generate"
	"github.com/nyala/nyala/internal/runner"
)

func main() { runner.Main(generate.Actions) }
