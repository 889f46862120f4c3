// Package project reads Mercury's sources, and the options and directives of their directories.
package project

import (
	"bytes"
	"cmp"
	"errors"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// Settings are what the sources of one directory share.
type Settings struct {
	Path       string
	Directives *workspace.Settings

	OptionsFile string // the nearest upwards, or that of the modules that import these; it may be ""
	Work        string // mmc's working directory: that of optionsFile, or else path
	Variables   *options.Variables
	Flags       options.Flags
}

// Pos is where the directory's flags are set.
func (d *Settings) Pos() diag.Pos {
	if directive, ok := d.Directives.Get(Language + "_flags"); ok && d.OptionsFile == "" {
		return directive.Pos
	}
	return diag.Pos{File: cmp.Or(d.OptionsFile, d.Path)}
}

// A Reader reads each options file once.
type Reader struct {
	ws        *workspace.Workspace
	variables map[string]*options.Variables
}

// NewReader returns a reader that has read nothing.
func NewReader(ws *workspace.Workspace) *Reader { return &Reader{ws, map[string]*options.Variables{}} }

// Read returns the settings of a directory, by the nearest options file upwards.
func (s *Reader) Read(dir string) *Settings {
	for up := dir; ; up = path.Dir(up) {
		if at := s.ws.Dir(up); at != nil && slices.Contains(at.Files, options.FileName) {
			return s.ReadWith(dir, workspace.Join(up, options.FileName))
		} else if up == "." {
			return s.ReadWith(dir, "")
		}
	}
}

// ReadWith returns the settings that a directory has with an options file, which may be "".
func (s *Reader) ReadWith(dir, file string) *Settings {
	d := &Settings{Path: dir, Work: dir, OptionsFile: file, Directives: s.ws.Settings(dir)}
	if file != "" {
		if s.variables[file] == nil {
			s.scoped(file, func() { s.variables[file] = options.Read(s.ws, file) })
		}
		d.Work, d.Variables = path.Dir(file), s.variables[file]
	}
	var grade []string
	if value := d.Directives.Value(Language + "_grade"); value != "" {
		grade = []string{"--grade", value}
	}
	d.Flags = s.Expand(d, options.Parse(d.Variables.Flags(), lang.Flags(d.Directives, Language), grade))
	return d
}

// scoped makes the faults of reading settings block the modules that they are for, wherever the files lie.
func (s *Reader) scoped(scope string, read func()) {
	for _, d := range s.ws.Diags.During(read) {
		d.For(scope)
	}
}

// ModuleFlags returns the flags that a module has besides those of its directory.
func (s *Reader) ModuleFlags(d *Settings, module string) options.Flags {
	return s.Expand(d, options.Parse(d.Variables.ModuleFlags(module)))
}

// Expand replaces each --flags FILE by the words of the file, which may not name another.
func (s *Reader) Expand(d *Settings, flags options.Flags) options.Flags {
	var all options.Flags
	for _, flag := range flags {
		if flag.Role != options.FlagsFile {
			all = append(all, flag)
			continue
		}
		file := s.ws.Locate(d.Work, flag.Value)
		var data []byte
		s.scoped(cmp.Or(d.OptionsFile, d.Path), func() { data, _ = s.ws.ReadPackageFile(file) })
		inner := options.Parse(strings.Fields(strings.TrimPrefix(string(data), diag.BOM)))
		if len(inner.Only(options.FlagsFile)) > 0 {
			s.ws.Diags.Errorf(diag.Pos{File: file}, "a flags file names another").For(cmp.Or(d.OptionsFile, d.Path)).Hintf("name both in %s", options.FileName)
		}
		all = append(all, inner...)
	}
	return all
}

// scanned is all that is taken from a source.
type scanned struct {
	File   *scan.File
	Faults []*diag.Diagnostic
}

func scanSource(file string, data []byte, fault *diag.Diagnostic) (s scanned) {
	var faults diag.List
	if fault == nil {
		s.File = scan.Source(file, data, &faults)
	} else if data == nil || scan.LooksLikeMercury(bytes.ReplaceAll(data[:min(len(data), 1<<20)], []byte{0}, nil)) {
		faults.Add(fault)
	}
	s.Faults = faults.All()
	return s
}

// Rescan scans a source again, for its outline.
func Rescan(ws *workspace.Workspace, file string) {
	if path.Ext(file) == ".m" {
		workspace.Scan(ws, []string{file}, scanSource)
	}
}

// ScanAll gives nil for each file that is in another language. One that cannot be read is taken to hold the module of its name.
func ScanAll(ws *workspace.Workspace, paths []string) []*scan.File {
	files := make([]*scan.File, len(paths))
	for i, s := range workspace.Scan(ws, paths, scanSource) {
		file, faulty := paths[i], false
		for _, d := range s.Faults {
			faulty = ws.Diags.Add(d).For(file).IsError() || faulty
		}
		files[i] = s.File
		if name := strings.TrimSuffix(path.Base(file), ".m"); s.File == nil && (ws.Generated(file) || faulty) && scan.ValidName(name) {
			files[i] = &scan.File{Modules: []*scan.Module{{Name: scan.Name{Text: name, Pos: diag.Pos{File: file}}}}}
		}
	}
	return files
}

// Language starts the directives.
const Language = "mercury"

var gradePattern = regexp.MustCompile(`^\w+(\.\w+)*$`)

// CheckGrade refuses a grade that cannot be built.
func CheckGrade(grade string) error {
	if !gradePattern.MatchString(grade) || !IsCGrade(grade) {
		return errors.New("it takes a grade that compiles to C, such as hlc.gc or asm_fast.gc")
	}
	return nil
}

// IsCGrade reports whether a grade compiles to C.
func IsCGrade(grade string) bool {
	return !strings.Contains(grade, "java") && !strings.Contains(grade, "csharp")
}

// CheckNames judges a list of modules.
func CheckNames(value string) error {
	for name := range strings.FieldsSeq(value) {
		if !scan.ValidName(name) {
			return errors.New("it takes the names of modules")
		}
	}
	return nil
}

// CheckPackagePath judges the value of the package_path directive.
func CheckPackagePath(value string) error {
	words, err := lang.SplitWords(value)
	for _, word := range words {
		if name, dir, named := strings.Cut(word, "="); named && (!scan.ValidName(name) || dir == "") {
			return errors.New("it takes directories, and words of the form NAME=DIR")
		}
	}
	return err
}
