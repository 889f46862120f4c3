// Package lambdapi is the Lambdapi language, with the Dedukti files that its checker reads.
package lambdapi

import (
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/lambdapi/build"
	"github.com/nyala/nyala/internal/lang/lambdapi/project"
	"github.com/nyala/nyala/internal/lang/lambdapi/resolve"
	"github.com/nyala/nyala/internal/lang/lambdapi/run"
)

// Language describes Lambdapi to the back ends.
var Language = &lang.Language{
	Name:          project.Language,
	IsPackageFile: func(name string) bool { return name == project.PackageFile },
	Directives:    project.Directives,
	PathVariables: []string{project.PrefixVariable, project.OpamVariable, project.Why3Variable},
	Kinds:         build.Kinds,
	Load:          build.Load,
	Rescan:        resolve.Rescan,
	Rewire:        build.Rewire,
	Actions:       run.Actions,
}
