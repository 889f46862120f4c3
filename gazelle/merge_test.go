package gazelle

import (
	"strings"
	"testing"

	"github.com/bazelbuild/bazel-gazelle/rule"
)

func TestMergeOfOrderedValues(t *testing.T) {
	for _, c := range []struct {
		old       string
		generated any
		want      string
	}{
		{`["-b", "-a"]`, []string{"-w", "-a", "-w", "-b"}, `["-w","-a","-w","-b",]`},
		{"[\n\"-a\",\n\"-k\", # keep\n]", []string{"-b"}, `["-b","-k",#keep]`},
		{"[\n\"-a\", # why\n]", []string{"-a"}, `["-a",#why]`},
		{`{"a": "1"}`, map[string]string{"b": "2"}, `{"b":"2",}`},
		{`{"a": "1"}`, nil, ``},
		{"{\"a\": \"1\"}, # keep", nil, `{"a":"1"},#keep`},
	} {
		f, err := rule.LoadData("BUILD", "", []byte("k(\nname = \"n\",\nv = "+c.old+"\n)\n"))
		if err != nil {
			t.Fatal(err)
		}
		generated := rule.NewRule("k", "n")
		if value := (&layout{}).attrValue(c.generated, "."); value != nil {
			generated.SetAttr("v", value)
		}
		dropDicts(f.Rules[0], generated, []string{"v"})
		rule.MergeRules(generated, f.Rules[0], map[string]bool{"v": true}, "BUILD")
		_, got, _ := strings.Cut(strings.Join(strings.Fields(string(f.Format())), ""), "v=")
		if got = strings.TrimRight(got, ",)"); got != c.want {
			t.Errorf("%s merged with %v is %s, want %s", c.old, c.generated, got, c.want)
		}
	}
}
