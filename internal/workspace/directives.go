package workspace

import (
	"bytes"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"
	"github.com/bmatcuk/doublestar/v4"

	"github.com/nyala/nyala/internal/diag"
)

// SettingsFile holds directives in a tree that has no BUILD files.
const SettingsFile = ".nyala"

// readSettings applies a directory's directives, and returns the files that its BUILD file makes.
func (w *Workspace) readSettings(d *Dir, entries []fs.DirEntry) (generated []string) {
	isFile := func(name string) bool {
		i, found := slices.BinarySearch(d.Entries, name)
		return found && !entries[i].IsDir()
	}
	var directives []Directive
	if isFile(SettingsFile) {
		directives = w.directiveLines(d.Path, Join(d.Path, SettingsFile))
	}
	names := "BUILD.bazel,BUILD"
	inherited := d.Settings
	if d.Path == "." {
		inherited = inherited.with(w.options.Directives)
	}
	if set := inherited.Value("build_file_name"); set != "" {
		names = set
	}
	for _, name := range strings.Split(names, ",") {
		if isFile(name) && !w.isProse(Join(d.Path, name)) {
			d.BuildFile = name
			var own []Directive
			own, generated = w.readBuildFile(d.Path, Join(d.Path, name))
			directives = append(directives, own...)
			break
		}
	}
	var expanded []Directive
	for _, directive := range directives {
		if directive.Key == "directive_file" {
			expanded = append(expanded, w.directiveLines(d.Path, path.Join(d.Path, directive.Value))...)
		} else {
			expanded = append(expanded, directive)
		}
	}
	if d.Path == "." {
		expanded = append(expanded, w.options.Directives...)
	}
	for _, directive := range expanded {
		if (directive.Key == "exclude" || directive.Key == "follow") && !doublestar.ValidatePattern(directive.pattern()) {
			w.Diags.Errorf(directive.Pos, "%q is not a glob pattern", directive.Value).Hintf("close or escape each [ and {")
		}
	}
	d.Settings = d.Settings.with(expanded)
	return generated
}

// isProse tells instructions for people from a BUILD file, in a tree that does not use Bazel.
func (w *Workspace) isProse(file string) bool {
	if w.bazel || path.Base(file) != "BUILD" {
		return false
	}
	data := w.Peek(file, MaxPackageFileSize)
	_, fault := parseBuildFile(file, data)
	return fault != nil && !bytes.Contains(data, []byte("gazelle:"))
}

var directivePattern = regexp.MustCompile(`^#\s*gazelle:(\w+)\s*(.*?)\s*$`)

func parseDirective(line, dir string, pos diag.Pos) (Directive, bool) {
	match := directivePattern.FindStringSubmatch(line)
	if match == nil {
		return Directive{}, false
	}
	return Directive{Key: match[1], Value: match[2], Dir: dir, Pos: pos}, true
}

// directiveLines reads a file of directives, in which "# gazelle:" may be left out.
func (w *Workspace) directiveLines(dir, file string) []Directive {
	data, fault := w.TryPackageFile(file)
	if fault != nil {
		w.Diags.Add(fault).For(dir)
		return nil
	}
	var directives []Directive
	for i, line := range Lines(data) {
		line = strings.TrimSpace(line)
		pos := diag.Pos{File: file, Line: i + 1}
		comment := line == "" || line[0] == '#'
		if !comment {
			line = "# gazelle:" + strings.TrimPrefix(line, "gazelle:")
		}
		if d, ok := parseDirective(line, dir, pos); ok {
			directives = append(directives, d)
		} else if !comment {
			w.Diags.Errorf(pos, "this line is not a directive").For(dir).Hintf("write \"# gazelle:KEY VALUE\"")
		}
	}
	return directives
}

// Lines splits text at LF, CRLF and lone CR, after dropping a byte order mark.
func Lines(data []byte) []string {
	text := strings.TrimPrefix(string(data), diag.BOM)
	return strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), "\n")
}

func (w *Workspace) readBuildFile(dir, file string) (directives []Directive, generated []string) {
	data, _ := w.ReadPackageFile(file)
	// Most BUILD files have nothing for the walk, and parsing them all would take longer than the scan.
	if !bytes.Contains(data, []byte("gazelle:")) && !bytes.Contains(data, []byte("out")) {
		return nil, nil
	}
	f := w.ParseBuildFile(file, data)
	if f == nil {
		return nil, nil
	}
	for _, stmt := range f.Stmt {
		for _, c := range slices.Concat(stmt.Comment().Before, stmt.Comment().After) {
			if d, ok := parseDirective(c.Token, dir, diag.Pos{File: file, Line: c.Start.Line}); ok {
				directives = append(directives, d)
			}
		}
	}
	for _, r := range f.Rules("") {
		// What Gazelle wrote for a recipe must not keep its files alive when the recipe is gone.
		if r.Kind() == GenerateKey && !isKept(r) {
			continue
		}
		for _, out := range append(r.AttrStrings("outs"), r.AttrString("out")) {
			if out != "" {
				generated = append(generated, path.Join(dir, strings.TrimPrefix(out, ":")))
			}
		}
	}
	return directives, generated
}

// ParseBuildFile parses Starlark. It reports a syntax error and returns nil.
func (w *Workspace) ParseBuildFile(file string, data []byte) *build.File {
	f, fault := parseBuildFile(file, data)
	if fault != nil {
		w.Diags.Add(fault)
	}
	return f
}

func parseBuildFile(file string, data []byte) (*build.File, *diag.Diagnostic) {
	if fault := tooManyMarks(file, data); fault != nil {
		return nil, fault
	}
	f, err := build.ParseBuild(file, bytes.TrimPrefix(data, []byte(diag.BOM)))
	if err == nil {
		return f, nil
	}
	pos, message := diag.Pos{File: file}, err.Error()
	if syntax, ok := err.(build.ParseError); ok { //nolint:errorlint // the parser returns it bare
		pos.Line, pos.Col, message = syntax.Pos.Line, syntax.Pos.LineRune, syntax.Message
	}
	return nil, diag.Errorf(pos, "%s", message)
}

// ignoredDirs turns the directories that Bazel is told to ignore into the settings above the root.
func (w *Workspace) ignoredDirs() *Settings {
	var patterns []string
	if w.Exists(".bazelignore") {
		data, _ := w.ReadPackageFile(".bazelignore")
		for _, line := range Lines(data) {
			if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
				patterns = append(patterns, globEscaper.Replace(line))
			}
		}
	}
	if w.Exists("REPO.bazel") {
		data, _ := w.ReadPackageFile("REPO.bazel")
		if f := w.ParseBuildFile("REPO.bazel", data); f != nil {
			for _, r := range f.Rules("ignore_directories") {
				for _, arg := range r.Call.List {
					patterns = append(patterns, build.Strings(arg)...)
				}
			}
		}
	}
	var directives []Directive
	for _, p := range patterns {
		directives = append(directives, Directive{Key: "exclude", Value: p, Dir: "."})
	}
	return (&Settings{}).with(directives)
}
