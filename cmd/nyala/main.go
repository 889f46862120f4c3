// Nyala builds Rocq, Lambdapi, Albatross and Mercury projects with Ninja or Bazel.
package main

import (
	"os"

	"github.com/nyala/nyala/internal/cli"
)

func main() {
	os.Exit(cli.Main(os.Args[1:]))
}
