//go:build unix

package bench

import (
	"archive/tar"
	"flag"
	"fmt"
	"io"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
	"github.com/nyala/nyala/internal/workspace"
)

var (
	historyDir = flag.String("history", "", "a git repository whose _CoqProject, in its root, binds one directory and lists the sources")
	historyLen = flag.Int("commits", 50, "how many of its last commits to replay")
	broken     = flag.String("broken", "", "the commits among them that do not build, with commas between")
)

var bindingPattern = regexp.MustCompile(`(?m)^-[QR]\s+(\S+)\s+(\S+)`)

// projectAt reads the library of a commit.
func projectAt(b *testing.B, git *testkit.Workspace, commit string) *project {
	texts := map[string]string{}
	for archive := tar.NewReader(strings.NewReader(git.Run("git", "archive", commit).Passes().Stdout)); ; {
		header, err := archive.Next()
		if err == io.EOF {
			break
		}
		data, errData := io.ReadAll(archive)
		if err != nil || errData != nil {
			b.Fatal(err, errData)
		}
		texts[header.Name] = string(data)
	}
	binding := bindingPattern.FindStringSubmatch(texts["_CoqProject"])
	if binding == nil {
		b.Fatalf("%s has no _CoqProject that binds a directory", commit)
	}
	p := &project{name: binding[2], files: map[string]string{}}
	for _, file := range strings.Fields(texts["_CoqProject"]) {
		if rel, below := workspace.Below(path.Clean(binding[1]), path.Clean(file)); below && texts[path.Clean(file)] != "" && path.Ext(file) == ".v" {
			p.files["theories/"+rel] = texts[path.Clean(file)]
		}
	}
	return p
}

// BenchmarkHistory builds one commit after another, as whoever follows a library does. Nyala's cache is off, as dune's is.
func BenchmarkHistory(b *testing.B) {
	if testkit.Need(b, "git", "coqc", "ninja"); *historyDir == "" {
		b.Skip("give a repository with -history")
	}
	git := &testkit.Workspace{T: b, Dir: *historyDir}
	commits := strings.Fields(git.Run("git", "rev-list", "--first-parent", "--reverse", fmt.Sprint("-", *historyLen+1), "HEAD").Passes().Stdout)
	for prefix := range strings.SplitSeq(*broken, ",") {
		commits = slices.DeleteFunc(commits, func(commit string) bool { return prefix != "" && strings.HasPrefix(commit, prefix) })
	}
	p := projectAt(b, git, commits[0])
	ours, made := p.lay(b, "NYALA_CACHE=off"), p.layForMake(b)
	tools := slices.Concat([]*builder{nyalaBuilder(ours), makeBuilder(made)}, duneBuilder(b, p))
	buildAll(b, p, tools)
	changing := 0
	for _, commit := range commits[1:] {
		next := projectAt(b, git, commit)
		if !maps.Equal(p.files, next.files) {
			changing++
		}
		var counts []int
		for _, tool := range tools {
			p.update(tool.Workspace, next)
			counts = append(counts, tool.measure())
		}
		if p = next; testing.Verbose() {
			fmt.Println(commit[:8], counts)
		}
	}
	printTotals(fmt.Sprintf("%d commits of %s up to %.8s, of which %d change its sources", len(commits)-1, p.name, commits[len(commits)-1], changing), tools)
	sameObjects(b, p, made, ours, "nyala-out")
}

// update turns a workspace of the project into one of the next. It leaves alone the files that stay, as git does.
func (p *project) update(w *testkit.Workspace, next *project) {
	for file := range p.files {
		if _, stays := next.files[file]; !stays {
			w.Remove(file)
		}
	}
	for file, text := range next.files {
		if p.files[file] != text {
			w.Write(file, text)
		}
	}
	if p.projectFile() != next.projectFile() {
		w.Write("_CoqProject", next.projectFile())
	}
}
