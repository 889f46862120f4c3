package gazelle

import (
	"flag"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	gzflag "github.com/bazel-contrib/bazel-gazelle/v2/flag"
	"github.com/bazelbuild/bazel-gazelle/config"

	"github.com/nyala/nyala/internal/lang/all"
	"github.com/nyala/nyala/internal/workspace"
)

func (*extension) KnownDirectives() []string {
	keys := []string{workspace.GenerateKey}
	for _, l := range all.Languages {
		keys = slices.AppendSeq(keys, maps.Keys(l.AllDirectives()))
	}
	return keys
}

// RegisterFlags offers each directive that nyala build has a flag for, under the directive's name.
func (e *extension) RegisterFlags(fs *flag.FlagSet, _ string, c *config.Config) {
	fs.BoolVar(&e.keepGoing, "nyala_keep_going", false, "after a fault, write the packages that do not need it, and then fail")
	fs.BoolVar(&e.allPlaces, "all-places", false, "list every place of a fault, and not only the first")
	fs.StringVar(&e.index, "nyala_write_index", "", "list the modules and their targets in this file, for -nyala_repository")
	fs.Var(&gzflag.MultiFlag{Values: &e.repositories}, "nyala_repository", "NAME=FILE: the modules that such a file lists are in @NAME")
	for _, l := range all.Languages {
		for key, d := range l.AllDirectives() {
			if d.Flag == "" {
				continue
			}
			fs.Func(key, d.Help, func(value string) error {
				if d.FromFlag != nil {
					value = d.FromFlag(value, c.WorkDir)
				}
				e.set(key, value)
				return nil
			})
		}
	}
}

// CheckFlags takes over the flags of Gazelle's own that shape the walk.
func (e *extension) CheckFlags(fs *flag.FlagSet, c *config.Config) error {
	// The root has its links resolved, so a path from here to there needs the same.
	if dir, err := filepath.EvalSymlinks(c.WorkDir); err == nil {
		e.workDir = dir
	}
	fs.Visit(func(f *flag.Flag) {
		switch patterns, isList := f.Value.(*gzflag.MultiFlag); {
		case f.Name == "exclude" && isList:
			for _, pattern := range *patterns.Values {
				e.set(f.Name, pattern)
			}
		case f.Name == "exclude":
			for pattern := range strings.SplitSeq(f.Value.String(), ",") {
				e.set(f.Name, pattern)
			}
		case f.Name == "build_file_name":
			e.set(f.Name, f.Value.String())
		}
	})
	return nil
}

func (e *extension) set(key, value string) {
	e.directives = append(e.directives, workspace.Directive{Key: key, Value: value, Dir: "."})
}
