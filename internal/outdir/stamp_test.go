package outdir

import (
	"reflect"
	"testing"

	"github.com/nyala/nyala/internal/diag"
)

func FuzzStamp(f *testing.F) {
	f.Add((&stamp{key: "k", outputs: []string{"a"}, digests: []string{"d"}, inputs: []string{"sA.v", "1"}, log: "text"}).encode())
	f.Fuzz(func(t *testing.T, data []byte) {
		s := parseStamp(data)
		if s == nil {
			return
		}
		if again := parseStamp(s.encode()); !reflect.DeepEqual(s, again) {
			t.Errorf("%+v comes back as %+v", s, again)
		}
		if parseStamp(data[:len(data)-1]) != nil {
			t.Error("a stamp that is cut short is taken")
		}
		explain(s, "other", nil)
	})
}

func TestALogIsShownFromTheWorkingDirectory(t *testing.T) {
	for dir, want := range map[string]string{
		"/w": "a/b/A.v a/B.v ab/C.v", "/w/a": "b/A.v B.v ../ab/C.v", "/w/a/b": "A.v ../B.v ../../ab/C.v", "/x": "../w/a/b/A.v ../w/a/B.v ../w/ab/C.v",
	} {
		d := &Dir{root: "/w", view: diag.View{Root: "/w", Dir: dir}}
		if got := d.showLog(rootMark + "a/b/A.v " + rootMark + "a/B.v " + rootMark + "ab/C.v"); got != want {
			t.Errorf("from %s: %s", dir, got)
		}
	}
}
