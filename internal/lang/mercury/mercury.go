// Package mercury is the Mercury language: modules, submodules and packages, built in stages into programs and libraries.
package mercury

import (
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/mercury/build"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/project"
	"github.com/nyala/nyala/internal/lang/mercury/run"
)

// Language describes Mercury to the back ends.
var Language = &lang.Language{
	Name:          project.Language,
	IsPackageFile: func(name string) bool { return name == options.FileName || name == "Mercury.modules" },
	Directives: []lang.Directive{
		{Noun: "grade", Help: "the grade to compile in, such as hlc.gc", Check: project.CheckGrade},
		{Noun: "library", Help: "top modules to make libraries of", Check: project.CheckNames},
		{Noun: "package_path", Help: "where import_package looks: directories, and NAME=DIR for one package", Check: project.CheckPackagePath},
	},
	Kinds:   build.Kinds,
	Load:    build.Load,
	Rescan:  project.Rescan,
	Actions: run.Actions,
}
