package albatross

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nyala/nyala/internal/lang"
)

func TestInstallWritesStampsLastInOrderOfUse(t *testing.T) {
	dir := tree{
		"ws/a/top.al": "use z.core end", "ws/a/top.ali": "use z.core end", "ws/a/main.al": "use top end",
		"ws/z/core.al": "", "ws/z/core.ali": "", "ws/My Tests/core.al": "", "ws/My Tests/core.ali": "",
	}.enter(t, double(t))
	l, _ := planHere(t)
	var got []string
	for _, c := range l.Parts[0].Sources.(lang.Installer).Install() {
		got = append(got, c.From+" "+strings.TrimPrefix(c.To, dir))
	}
	want := []string{
		"z/core.ali /one/z/core.ali", "a/top.ali /one/a/top.ali", " /one/z/.alba/core.ali.json", " /one/a/.alba/top.ali.json",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	wantOutput(t, l.Diags.String(), `warning: the package "My Tests" is not installed`)
}

func TestInstallRefusesTwoPackagesOfOneName(t *testing.T) {
	tree{"ws/a/p/core.al": "", "ws/a/p/core.ali": "", "ws/b/p/core.al": "", "ws/b/p/core.ali": ""}.enter(t, double(t))
	l, _ := planHere(t)
	if copies := l.Parts[0].Sources.(lang.Installer).Install(); len(copies) > 0 {
		t.Errorf("got %v", copies)
	}
	wantOutput(t, l.Diags.String(), "error: 2 packages would be installed as p")
}

func TestMakeRules(t *testing.T) {
	tree{"ws/core.al": "", "ws/core.ali": "", "ws/p/a.al": "use ws.core; ws.core end", "ws/p/a.ali": ""}.enter(t, double(t))
	l, _ := planHere(t)
	got := fmt.Sprint(l.Parts[0].Sources.(lang.MakeWriter).MakeRules())
	wantOutput(t, got, "[{[.alba/core.al.json] [core.al]} {[.alba/core.ali.json] [core.ali]} "+
		"{[p/.alba/a.al.json] [p/a.al .alba/core.ali.json]} {[p/.alba/a.ali.json] [p/a.ali]}]")
}
