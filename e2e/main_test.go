// Package e2e tests Nyala as its users meet it, with the real Ninja, Bazel and compilers where they are on PATH.
package e2e

import (
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }
