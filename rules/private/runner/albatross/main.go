// The runner of Albatross's steps under Bazel. It is an input of each, and so holds no other language.
package main

import (
	"github.com/nyala/nyala/internal/lang/albatross/run"
	"github.com/nyala/nyala/internal/runner"
)

func main() { runner.Main(run.Actions) }
