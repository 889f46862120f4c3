// Package all lists the languages.
package all

import (
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/albatross"
	"github.com/nyala/nyala/internal/lang/lambdapi"
	"github.com/nyala/nyala/internal/lang/mercury"
	"github.com/nyala/nyala/internal/lang/rocq"
)

// Languages holds one line for each language.
var Languages = []*lang.Language{
	rocq.Language,
	lambdapi.Language,
	albatross.Language,
	mercury.Language,
}
