// Maintain writes the files of this repository that follow from others: the BUILD files
// of the Go code, and the reference of the rules. Run it in the root:
//
//	go run ./internal/maintain [-check]
//
// With -check it writes nothing, and fails if a file is out of date.
package main

import (
	"flag"
	"fmt"
	"os"
)

var generators = []func(check bool) error{goBuildFiles, ruleReference}

func main() {
	check := flag.Bool("check", false, "write nothing, and fail if a file is out of date")
	flag.Parse()
	failed := false
	for _, generate := range generators {
		if err := generate(*check); err != nil {
			fmt.Fprintln(os.Stderr, "error:", err)
			failed = true
		}
	}
	if failed {
		os.Exit(1)
	}
}
