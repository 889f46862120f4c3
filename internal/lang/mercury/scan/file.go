// Package scan reads the declarations of a Mercury source or package file that make dependencies.
package scan

import (
	"bytes"
	"iter"
	"strings"
	"unicode"

	"github.com/nyala/nyala/internal/diag"
)

// A Name is a module, package or file that a declaration names.
type Name struct {
	Text   string
	Pos    diag.Pos
	Public bool // declared in an interface section; of a C file, that importers read it too
}

// A Module holds the declarations of one module, or of a package.
type Module struct {
	Name // fully qualified; Public if it is nested in its parent's interface

	Imports  []Name // import_module and use_module
	Includes []Name // include_module: qualified in a module, as written in a package
	Foreign  []Name // foreign_import_module for C
	Packages []Name // import_package and use_package
}

// A File is what a .m file declares.
type File struct {
	// Modules are its own module and then the nested ones, each once.
	Modules   []*Module
	IsPackage bool

	Main       *Name  // the module that exports main/2, at that declaration
	Included   []Name // include_file for C
	FactTables []Name
	Headers    []Name // #include in its C code
}

// Source reads a file, and adds its faults to diags. It returns nil for a file that declares
// no module or package: an Objective-C or MATLAB file gives no fault.
func Source(path string, data []byte, diags *diag.List) *File {
	loneCR := loneReturn(data)
	if loneCR >= 0 {
		data = bytes.Clone(data)
		for i, c := range data {
			if c == '\r' && !bytes.HasPrefix(data[i:], []byte("\r\n")) {
				data[i] = '\n'
			}
		}
	}
	p := &parser{lexer: lexer{data: data}, places: diag.NewLocator(path, data), diags: diags}
	hasBOM := bytes.HasPrefix(data, []byte(diag.BOM))
	if hasBOM {
		p.at = len(diag.BOM)
	}
	parsed := false
	if fault := diag.Bound(func() { parsed = p.parse() }); fault != nil {
		diags.Add(fault)
	}
	if !parsed {
		return nil
	}
	if hasBOM {
		diags.Warnf(p.places.Pos(0), "the file starts with a byte order mark, which mmc refuses").Hintf("save it as UTF-8 without one")
	}
	if loneCR >= 0 {
		diags.Warnf(p.places.Pos(loneCR), "a line ends in a lone CR, which does not end a %% comment for mmc").Hintf("save the file with LF line ends")
	}
	return &p.file
}

func loneReturn(data []byte) int {
	for i := 0; ; i++ {
		n := bytes.IndexByte(data[i:], '\r')
		if n < 0 {
			return -1
		}
		if i += n; i+1 == len(data) || data[i+1] != '\n' {
			return i
		}
	}
}

func lines(data []byte) iter.Seq[[]byte] {
	return bytes.FieldsFuncSeq(data, func(r rune) bool { return r == '\n' || r == '\r' })
}

// LooksLikeMercury reports whether text that Source cannot read declares a module or a package,
// outside what may be a comment or a string of any language.
func LooksLikeMercury(data []byte) bool {
	for line := range lines(data) {
		before, after, _ := bytes.Cut(line, []byte(":-"))
		after = bytes.TrimSpace(after)
		if !bytes.ContainsAny(before, `%/*"'`) && (bytes.HasPrefix(after, []byte("module")) || bytes.HasPrefix(after, []byte("package"))) {
			return true
		}
	}
	return false
}

// Parent returns the name of a module's parent, or "".
func Parent(name string) string {
	return name[:max(strings.LastIndexByte(name, '.'), 0)]
}

// Within reports whether name is outer or a descendant of it.
func Within(name, outer string) bool {
	return strings.HasPrefix(name, outer) && (len(name) == len(outer) || name[len(outer)] == '.')
}

// ValidName reports whether a name can be that of a file in one directory, and be no option to a tool.
// Outputs are named after modules, and a quoted name may hold anything.
func ValidName(name string) bool {
	return name != "" && !strings.ContainsAny(name[:1], "-@.") && !strings.HasSuffix(name, ".") && !strings.Contains(name, "..") &&
		!strings.ContainsFunc(name, func(r rune) bool {
			return r == '/' || r == '\\' || r == ':' || r == unicode.ReplacementChar || unicode.IsControl(r)
		})
}

// CHeaders returns the names in the #include lines of C code, whether in quotes or in angle brackets.
// It stops once it has more names than a source may, and cuts one that is longer than any path.
func CHeaders(code []byte) []string {
	var names []string
	for line := range lines(code) {
		if len(names) > diag.MaxFindings {
			break
		}
		line, isDirective := bytes.CutPrefix(bytes.TrimSpace(line), []byte("#"))
		line, isInclude := bytes.CutPrefix(bytes.TrimSpace(line), []byte("include"))
		if line = bytes.TrimSpace(line); isDirective && isInclude && len(line) > 0 && (line[0] == '"' || line[0] == '<') {
			if length := bytes.IndexAny(line[1:], `">`); length > 0 {
				names = append(names, string(line[1:1+min(length, diag.MaxName+1)]))
			}
		}
	}
	return names
}
