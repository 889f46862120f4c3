// Package lambdapi is the Lambdapi language.
package lambdapi

import (
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/workspace"
)

// Language describes Lambdapi to the back ends.
var Language = &lang.Language{
	Name: "lambdapi",
	Load: func(*workspace.Workspace) lang.Sources { return nil },
}
