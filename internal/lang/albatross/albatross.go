// Package albatross is the Albatross language.
package albatross

import (
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/workspace"
)

// Language describes Albatross to the back ends.
var Language = &lang.Language{
	Name: "albatross",
	Load: func(*workspace.Workspace) lang.Sources { return nil },
}
