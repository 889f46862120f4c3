// Package rocq is the Rocq language.
package rocq

import (
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/workspace"
)

// Language describes Rocq to the back ends.
var Language = &lang.Language{
	Name: "rocq",
	Load: func(*workspace.Workspace) lang.Sources { return nil },
}
