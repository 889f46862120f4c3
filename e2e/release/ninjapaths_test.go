package release

import (
	"os"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

// documented has the outputs whose places the manual gives, each with the call that makes it.
// The release says which files these are. Others in nyala-out, such as Mercury's interfaces, may move.
var documented = map[string][]struct {
	pattern string
	args    []string
}{
	"albatross": {{"nyala-out/build.ninja", []string{"ninja"}}},
	"lambdapi":  {{"nyala-out/lambdapi/**/*.lpo", []string{"build"}}},
	"mercury": {
		{"nyala-out/mercury/bin/*/*", []string{"build"}},
		{"nyala-out/mercury/lib/**/*.{a,init}", []string{"build"}},
	},
	"rocq": {
		{"nyala-out/**/*.vo", []string{"build"}},
		{"nyala-out/**/*.out/**", []string{"build"}},
		{"nyala-out/**/*.vos", []string{"build", "--vos"}},
		{"nyala-out/**/rocq-doc/*.html", []string{"build", "--coqdoc"}},
		{"nyala-out/rocq-path/**", []string{"build", "--editor"}},
		{"{app,lists}/**/*.{vo,glob}", []string{"build", "--editor"}},
	},
}

func ninjaPathsAreKept(t *testing.T, r *release) {
	r.eachExample(t, func(t *testing.T, language string, fresh func(*testing.T) *testkit.Workspace) {
		before, after := fresh(t), fresh(t)
		released, today := surface{}, surface{}
		for _, output := range documented[language] {
			before.Run(r.nyala, output.args...).Passes()
			after.Nyala(output.args...).Passes()
			files := glob(t, before.Dir, output.pattern)
			if len(files) == 0 {
				t.Errorf("the release made no %s", output.pattern)
			}
			for _, file := range files {
				released["output "+file] = ""
				if _, err := os.Stat(after.Path(file)); err == nil {
					today["output "+file] = ""
				}
			}
		}
		released.keptIn(t, today, "output")
	})
}
