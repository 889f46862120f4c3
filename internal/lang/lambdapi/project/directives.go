package project

import (
	"errors"
	"fmt"
	"strings"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
	"github.com/nyala/nyala/internal/workspace"
)

const (
	LibRootKey = Language + "_lib_root"
	MapDirKey  = Language + "_map_dir"
)

// Directives are Lambdapi's own.
var Directives = []lang.Directive{
	{
		Noun: "lib_root", Flag: "lib-root", Help: "the directory that is Lambdapi's library root",
		FromFlag: lang.PathFromFlag,
	},
	{
		Noun: "map_dir", Flag: "map-dir", Help: "MOD:DIR puts the Lambdapi modules under the path MOD in the directory DIR",
		Check: func(value string) error { _, _, err := parseMapDir(value); return err },
		FromFlag: func(value, workDir string) string {
			if root, dir, _ := strings.Cut(value, ":"); dir != "" {
				return root + ":" + workspace.AbsFrom(workDir, dir)
			}
			return value
		},
	},
}

func parseMapDir(value string) (root scan.Path, dir string, err error) {
	text, dir, _ := strings.Cut(value, ":")
	if dir == "" {
		return "", "", errors.New("it takes a module path and a directory, as in: org.base:../base")
	}
	root, rest, err := scan.ParseRootPath(text)
	if err == nil && rest != "" {
		err = errors.New("it is not a module path")
	}
	if err != nil {
		return "", "", fmt.Errorf("%q cannot be mapped: %w", text, err)
	}
	return root, dir, nil
}

// CheckFlag refuses the flags that would let the checker read modules that a step did not declare.
// The checker takes any unambiguous start of a long flag for the flag.
func CheckFlag(flag string) error {
	for long, key := range map[string]string{"--lib-root": LibRootKey, "--map-dir": MapDirKey} {
		if abbreviates(flag, long) {
			return fmt.Errorf("%s cannot be passed to the checker: use the directive %s", long, key)
		}
	}
	return nil
}

func checkFlagDirectives(ws *workspace.Workspace) {
	for _, d := range ws.DirectivesFor(Language + "_flags") {
		flags, _ := lang.SplitWords(d.Value) // a bad value has been reported
		for _, flag := range flags {
			if err := CheckFlag(flag); err != nil {
				ws.Diags.Errorf(d.Pos, "bad value %q for %s", d.Value, d.Key).Hintf("%v", err)
			}
		}
	}
}
