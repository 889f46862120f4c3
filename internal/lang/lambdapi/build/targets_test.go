package build

import "testing"

func TestPackageTargetNames(t *testing.T) {
	for name, want := range map[string]string{"org.base": "org.base", "../up": "_up", "..": "lambdapi"} {
		if got := targetName(name); got != want {
			t.Errorf("%q: got %q, want %q", name, got, want)
		}
	}
}
