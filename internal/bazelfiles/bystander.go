package bazelfiles

import (
	"context"
	"slices"

	"github.com/bazelbuild/bazel-gazelle/config"
	"github.com/bazelbuild/bazel-gazelle/language"
	"github.com/bazelbuild/bazel-gazelle/rule"

	"github.com/nyala/nyala/internal/workspace"
)

// A bystander runs after our extension, in place of those that the command lacks. It claims their
// directives, which Gazelle would call unknown, and keeps Gazelle from reformatting their files.
type bystander struct {
	language.BaseLang
	language.BaseLifecycleManager

	name        string
	keys        []string
	ours        map[*rule.File]bool // for each BUILD file, whether we have generated or deleted a rule of it
	started     bool                // Gazelle has accepted the command line
	beforeWrite func()
}

func newBystander(ws *workspace.Workspace, extension language.Language, beforeWrite func()) *bystander {
	b := &bystander{name: extension.Name(), ours: map[*rule.File]bool{}, beforeWrite: beforeWrite}
	known := extension.KnownDirectives()
	for _, d := range ws.Directives() {
		if !slices.Contains(known, d.Key) && !slices.Contains(b.keys, d.Key) {
			b.keys = append(b.keys, d.Key)
		}
	}
	return b
}

// Name is the extension's, so that a filter of languages lets both run or neither.
func (b *bystander) Name() string { return b.name }

func (b *bystander) KnownDirectives() []string { return b.keys }

func (b *bystander) Before(context.Context) { b.started = true }

func (b *bystander) Configure(_ *config.Config, _ string, f *rule.File) {
	if f != nil {
		b.ours[f] = false
	}
}

func (b *bystander) GenerateRules(args language.GenerateArgs) language.GenerateResult {
	if args.File != nil {
		b.ours[args.File] = len(args.OtherGen)+len(args.OtherEmpty) > 0
	}
	return language.GenerateResult{}
}

// AfterResolvingDeps changes what Gazelle takes each file to have held, which decides whether it is written.
func (b *bystander) AfterResolvingDeps(context.Context) {
	for f, ours := range b.ours {
		if ours {
			f.Content = withLF(f.Content)
		} else {
			f.Content = f.Format()
		}
	}
	b.beforeWrite()
}
