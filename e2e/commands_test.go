package e2e

import (
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

func TestCommands(t *testing.T) { testkit.Scripts(t, "testdata/commands", coqcDouble(t)) }
