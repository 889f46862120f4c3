// Package mercury is the Mercury language.
package mercury

import (
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/workspace"
)

// Language describes Mercury to the back ends.
var Language = &lang.Language{
	Name: "mercury",
	Load: func(*workspace.Workspace) lang.Sources { return nil },
}
