package e2e

import (
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

func TestFaults(t *testing.T) {
	testkit.Scripts(t, "testdata/faults", coqcDouble(t), lambdapiDouble(t))
}
