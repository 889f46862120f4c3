package resolve

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// resolveIn answers a Require. Files are sources of the project, those under "other/" of a neighbour that binds
// that directory to the empty prefix, and those that end in .vo are installed.
func resolveIn(t *testing.T, version, flags, files, sentence string) string {
	root := t.TempDir()
	in := &Installation{Version: version, Lib: root, Roots: []string{filepath.Join(root, "env1"), filepath.Join(root, "env2")}}
	r := &resolver{
		Options: project.OptionsOf(".", strings.Fields(flags), &diag.List{}), dialect: in.Dialect(),
		project: &project.Project{}, index: newIndex(), installed: NewInstalled(in, host.New()),
	}
	for file := range strings.FieldsSeq(files) {
		if rest, ok := strings.CutPrefix(file, "other/"); ok {
			r.index.add(&candidate{name: strings.ReplaceAll(workspace.Stem(rest), "/", "."), file: "../" + file, module: &Module{}})
		} else if strings.HasSuffix(file, ".v") {
			r.index.add(&candidate{name: r.ModuleName(file), file: file, module: &Module{Project: r.project}})
		} else if path := filepath.Join(root, file); os.MkdirAll(filepath.Dir(path), 0o777) != nil || os.WriteFile(path, nil, 0o666) != nil {
			t.Fatal("cannot write", path)
		}
	}
	var found []string
	for _, c := range r.resolve(&scan.Source("A.v", []byte(sentence)).Requests[0]) {
		found = append(found, strings.TrimPrefix(strings.TrimPrefix(filepath.ToSlash(c.file), filepath.ToSlash(root)+"/"), "../"))
	}
	return strings.Join(found, " ")
}

func TestResolve(t *testing.T) {
	const std = "theories/Lists/List.vo theories/Init/Wf.vo user-contrib/Stdlib/Lists/List.vo user-contrib/Stdlib/Init/Wf.vo "
	// Several files mean a tie that the compiler refuses, and none that nothing is found.
	for _, c := range []struct{ flags, files, sentence, on8, on9 string }{
		{"-Q t P", "t/x/A.v", "Require P.x.A.", "t/x/A.v", "t/x/A.v"},
		{"-Q t P", "t/x/A.v", "Require x.A.", "", ""},
		{"-R t P", "t/x/A.v", "Require x.A.", "t/x/A.v", "t/x/A.v"},
		{"-R t P", "t/xx/A.v", "Require x.A.", "", ""},
		{"-Q t P", "t/x/A.v", "From P Require A.", "t/x/A.v", "t/x/A.v"},
		{"-R t P", "t/x/A.v", "From x Require A.", "", ""},
		{"-Q t P", "t/A.v", "From P Require P.A.", "", ""},
		{"-Q t P", "t/A.v t/x/A.v", "From P Require A.", "t/A.v", "t/A.v"},
		{"-R t P", "t/x/A.v t/y/A.v", "Require A.", "t/x/A.v t/y/A.v", "t/x/A.v t/y/A.v"},
		{"-R a A -R b B", "a/U.v b/U.v", "Require U.", "b/U.v", "a/U.v b/U.v"},
		{"-Q a P -Q b P", "a/U.v b/U.v", "Require P.U.", "b/U.v", "a/U.v b/U.v"},
		{"-R . P -R sub Z", "sub/A.v", "Require P.sub.A.", "", ""},
		{"-R t P", "A.v t/A.v", "Require A.", "A.v", "A.v"},
		{"-R t P -exclude-dir old", "t/A.v t/old/A.v", "Require A.", "t/A.v", "t/A.v"},
		{"-R t P", "t/Ltac2/Init.v user-contrib/Ltac2/Init.vo", "Require Ltac2.Init.", "user-contrib/Ltac2/Init.vo", "user-contrib/Ltac2/Init.vo"},
		{"-Q t L", "t/A.v user-contrib/L/A.vo", "Require L.A.", "t/A.v", "t/A.v"},
		{"-Q t L", "t/A.v user-contrib/L/x/B.vo", "From L Require B.", "user-contrib/L/x/B.vo", "user-contrib/L/x/B.vo"},
		{"-R t P", std + "t/List.v", "Require List.", "t/List.v", "t/List.v"},
		{"-Q t P", "theories/Lists/List.vo t/List.v", "Require List.", "theories/Lists/List.vo", "theories/Lists/List.vo"},
		{"-Q t P", "user-contrib/Stdlib/Lists/List.vo", "Require List.", "", "user-contrib/Stdlib/Lists/List.vo"},
		{"-R t P", std + "t/List.v", "From Coq Require List.", "theories/Lists/List.vo", "user-contrib/Stdlib/Lists/List.vo"},
		{"", std, "Require Coq.Init.Wf.", "theories/Init/Wf.vo", "theories/Init/Wf.vo"},
		{"", std, "Require Coq.Init.Wf Coq.Lists.List.", "theories/Init/Wf.vo", "user-contrib/Stdlib/Init/Wf.vo"},
		{"", std, "Require Corelib.Init.Wf.", "", "theories/Init/Wf.vo"},
		{"-noinit", std, "Require Wf.", "theories/Init/Wf.vo", "theories/Init/Wf.vo"},
		{"-boot", std, "Require Wf.", "", ""},
		{"", "env1/L/A.vo env2/L/A.vo", "Require L.A.", "env1/L/A.vo", "env1/L/A.vo env2/L/A.vo"},
		{"", "other/L/x/A.v user-contrib/L/x/A.vo", "From L Require A.", "other/L/x/A.v", "other/L/x/A.v"},
		{"", "other/L/A.v", "Require A.", "", ""},
		{"-Q t L", "t/A.v other/L/A.v", "Require L.A.", "t/A.v", "t/A.v"},
	} {
		for version, want := range map[string]string{"8.16.1": c.on8, "9.2": c.on9} {
			if got := resolveIn(t, version, c.flags, c.files, c.sentence); got != want {
				t.Errorf("%s with %s on %s: got %q, want %q", c.sentence, c.flags, version, got, want)
			}
		}
	}
}
