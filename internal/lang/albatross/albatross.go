// Package albatross is the Albatross language, as alba v0.4 reads it.
//
// A module is an implementation m.al and, if others are to use it, an interface m.ali. Verifying a module
// reads only the interfaces of what it uses, and makes nothing but a verdict. So no check waits for another.
// But alba takes an interface on trust, so a module counts as built only with the checks of all that it uses.
package albatross

import (
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/albatross/build"
	"github.com/nyala/nyala/internal/lang/albatross/project"
	"github.com/nyala/nyala/internal/lang/albatross/run"
)

// Language describes Albatross to the back ends.
var Language = &lang.Language{
	Name: project.Language,
	Directives: []lang.Directive{
		{Noun: "package", Help: "the name of the package in this directory", Check: project.CheckPackageName},
		{
			Noun: "path", Help: "a directory that holds Albatross packages; searched before ALBA_LIBRARY_PATH",
			Flag: "albatross-path", Shorthand: "I",
			FromFlag: lang.PathFromFlag,
		},
	},
	PathListVariables: []string{project.LibraryVariable},
	Kinds:             build.Kinds,
	Load:              build.Load,
	Rescan:            project.Rescan,
	Actions:           run.Actions,
}
