package gazelle

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/workspace"
)

// faults is what the extension knows of the packages whose rules cannot be trusted.
type faults struct {
	keepGoing, allPlaces bool
	// byPackage holds the errors in each Bazel package, and those in what its modules need.
	byPackage map[string][]*diag.Diagnostic
	// met are those of the packages that Gazelle was asked to update.
	met diag.List
}

// writerVariable is set for the run that writes the sound packages.
const writerVariable = "NYALA_GAZELLE_WRITES"

// startDir is where the program was started, before any flag moved it.
var startDir, _ = os.Getwd()

func (e *extension) findFaultyPackages() {
	e.loaded.Block()
	e.byPackage = map[string][]*diag.Diagnostic{}
	add := func(dir string, errs ...*diag.Diagnostic) {
		dir = e.layout.home(dir)
		e.byPackage[dir] = append(e.byPackage[dir], errs...)
	}
	for _, m := range e.loaded.Graph.Modules() {
		if m.Blocked() {
			add(path.Dir(m.Source()), m.Faults...)
		}
	}
	for _, d := range e.loaded.Faults().Errors {
		switch file := d.Pos.File; {
		case file == "" || !workspace.Inside(file):
			add(".", d)
		case e.loaded.Dir(file) != nil:
			add(file, d)
		default:
			add(path.Dir(file), d)
		}
	}
}

// sound reports whether a directory's rules may be written, and notes its errors if not.
func (e *extension) sound(dir string, more []*diag.Diagnostic) bool {
	errs := slices.Concat(e.byPackage[dir], more)
	for _, d := range errs {
		e.met.Add(d)
	}
	return len(errs) == 0
}

// DoneGeneratingRules prints the faults. It is the last call if Gazelle has found some of its own.
func (e *extension) DoneGeneratingRules() {
	if e.loaded == nil || os.Getenv(writerVariable) != "" {
		return
	}
	shown := e.met.All()
	for _, d := range e.loaded.Diags.All() {
		// Gazelle asks for no rules where it cannot read the BUILD file, and its own message does not name the cause.
		if dir := e.loaded.Dir(path.Dir(d.Pos.File)); d.Warning || dir != nil && dir.BuildFile == path.Base(d.Pos.File) {
			shown = append(shown, d)
		}
	}
	view := diag.View{Root: e.loaded.Root, Dir: e.workDir, AllPlaces: e.allPlaces}
	fmt.Fprint(os.Stderr, view.Format(diag.Sorted(shown)))
	switch all := e.loaded.Faults(); {
	case e.met.Failed() && e.keepGoing:
		fmt.Fprintf(os.Stderr, "nyala: %s; the rules of their packages stay as they are\n", all.Summary())
	case e.met.Failed():
		fmt.Fprintf(os.Stderr, "nyala: %s; nothing is written, but -nyala_keep_going would write the other packages\n", all.Summary())
	case len(all.Errors) > 0:
		fmt.Fprintln(os.Stderr, all.Mention(view, "nyala check"))
	}
}

// AfterResolvingDeps runs before any file is written. An extension has no other way to fail than to exit,
// and is not called after the writing. So to write and fail, it has a second run of the same command do the writing.
func (e *extension) AfterResolvingDeps(context.Context) {
	if !e.met.Failed() || os.Getenv(writerVariable) != "" {
		return
	}
	if self, err := os.Executable(); e.keepGoing {
		writer := exec.Command(self, os.Args[1:]...)
		writer.Dir, writer.Env = startDir, append(os.Environ(), writerVariable+"=1")
		writer.Stdout, writer.Stderr = os.Stdout, os.Stderr
		if err = cmp.Or(err, writer.Run()); writer.ProcessState == nil {
			fmt.Fprintln(os.Stderr, "nyala: error: cannot write the sound packages:", err)
		}
	}
	os.Exit(1)
}
