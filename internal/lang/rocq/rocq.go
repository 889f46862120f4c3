// Package rocq is the Rocq language, formerly Coq.
package rocq

import (
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/build"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/record"
	"github.com/nyala/nyala/internal/lang/rocq/resolve"
	"github.com/nyala/nyala/internal/lang/rocq/run"
)

// Language describes Rocq to the back ends.
var Language = &lang.Language{
	Name:          project.Language,
	IsPackageFile: project.IsProjectFile,
	Directives: []lang.Directive{
		{Noun: "version", Help: "the version whose rules resolve imports", Check: func(v string) error { _, err := project.ParseDialect(v); return err }},
		{Noun: "project_file", Help: "further names of project files"},
		{Noun: "project", Help: "where a project's compiler starts, and its arguments", Check: project.CheckProject},
		{Noun: "sources", Help: "the sources of the rocq_project before it", Check: project.CheckSources},
		{Noun: "adopted", Help: "the command that nyala adopt has learnt from"},
		{Noun: "adopted_from", Help: "a file or directory that the command read, and its digest", Check: project.CheckGround},
		{Noun: "build", Help: "which is followed where a project has both", Check: lang.OneOf("make", "dune")},
		{Noun: "dune_profile", Help: "the profile whose flags dune's env stanzas give"},
		{Noun: "file_flags", Help: "a pattern of sources, and their extra flags", Check: project.CheckFileFlags},
		{Noun: "ocaml_flags", Help: "extra flags for the OCaml of a project file's plugin", Check: func(v string) error { _, err := lang.SplitWords(v); return err }},
		{Noun: "program", Help: "a program that is compiled from extracted code", Check: project.CheckProgram},
		{Noun: "plugins", Help: "whether plugins are built, or used as they are found", Check: lang.OneOf("build", "ready")},
		{Noun: "emits", Help: "a pattern of sources that write files through a plugin"},
		{Noun: "reads_proofs", Help: "a pattern of sources that are always compiled on whole objects"},
	},
	Kinds: build.Kinds,
	Goals: []lang.Goal{
		{Name: record.Vos, Help: "compile Rocq statements and skip the proofs"},
		{Name: record.Vok, Help: "check the Rocq proofs that --vos skips, all side by side"},
		{Name: record.Coqchk, Help: "check the Rocq objects again with coqchk", Report: true},
		{Name: record.Coqdoc, Help: "make HTML pages of the Rocq sources"},
	},
	Load:    build.Load,
	Rescan:  resolve.Rescan,
	Rewire:  build.Rewire,
	Actions: run.Actions,
}
