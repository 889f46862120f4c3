package build

import (
	"path"
	"path/filepath"
	"strings"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/lambdapi/project"
	"github.com/nyala/nyala/internal/lang/lambdapi/resolve"
	"github.com/nyala/nyala/internal/workspace"
)

// checkFlags are the flags of a directory, and what the shell commands among them name.
type checkFlags struct {
	words  []string // a command starts at the workspace root
	files  []string // of the workspace
	others []string // the words that may name a program or a file outside it
}

// flagsOf returns the flags of a module of the workspace. A command runs in the directory of its directive.
func (p Sources) flagsOf(m *resolve.Module) *checkFlags {
	settings := p.WS.Settings(path.Dir(m.Source()))
	if f := p.flags[settings]; f != nil {
		return f
	}
	f := &checkFlags{}
	for _, d := range settings.List(project.Language + "_flags") {
		words, _ := lang.SplitWords(d.Value) // a bad value has been reported
		f.words = append(f.words, project.EditCommands(words, func(command string) string {
			dir := "."
			for _, word := range project.CommandWords(command) {
				if file := p.WS.Locate(d.Dir, word); workspace.Inside(file) && p.WS.Exists(file) {
					f.files, dir = append(f.files, file), d.Dir
				}
				if !strings.Contains(word, "/") || filepath.IsAbs(word) && !workspace.Inside(p.WS.Locate(".", word)) {
					f.others = append(f.others, word)
				}
			}
			return project.InDir(dir, command)
		})...)
	}
	f.files, f.others, p.flags[settings] = lang.Set(f.files), lang.Set(f.others), f
	return f
}

// facts returns what the commands' verdicts rest on, besides the contents of their files.
func (p Sources) facts(f *checkFlags) (facts []string) {
	host := p.WS.Host
	for _, file := range f.files {
		if host.Executable(p.WS.Abs(file)) != "" {
			facts = append(facts, "the mode of "+file+" executable")
		}
	}
	for _, word := range f.others {
		file := word
		if !filepath.IsAbs(word) {
			file = host.LookPath(word)
		}
		if file != "" && host.Stat(file).IsFile() {
			facts = append(facts, "the program "+file+" "+host.Fingerprint(file))
		}
	}
	return facts
}
