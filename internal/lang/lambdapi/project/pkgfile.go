package project

import (
	"bytes"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
	"github.com/nyala/nyala/internal/workspace"
)

const PackageFile = "lambdapi.pkg"

// A manifest is what a package file says.
type manifest struct {
	name    string
	root    scan.Path // empty if the file gives no usable one
	rootPos diag.Pos
}

// parsePackageFile reads a package file as the checker does, but for the way it was saved.
func parsePackageFile(file string, data []byte, diags *diag.List) manifest {
	if bytes.HasPrefix(data, []byte(diag.BOM)) {
		diags.Warnf(diag.Pos{File: file, Line: 1}, "the file starts with a byte order mark, which Lambdapi takes for part of the first line").
			Hintf("save it as UTF-8 without one")
	}
	if text := bytes.TrimSpace(data); bytes.Count(text, []byte("\r")) > bytes.Count(text, []byte("\r\n")) {
		diags.Warnf(diag.Pos{File: file}, "a line ends in a lone CR, which Lambdapi does not take for the end of a line").
			Hintf("save the file with LF or CRLF")
	}
	var m manifest
	var rootText string
	named := false
	for i, line := range workspace.Lines(data) {
		pos := diag.Pos{File: file, Line: i + 1}
		if line = trim(line); line == "" || line[0] == '#' {
			continue
		}
		if strings.Count(line, "=") != 1 {
			diags.Errorf(pos, "this line has %d equals signs, and Lambdapi needs exactly one", strings.Count(line, "=")).
				Hintf(`write "key = value", or start the line with #`)
			continue
		}
		switch key, value, _ := strings.Cut(line, "="); trim(key) {
		case "package_name":
			m.name, named = trim(value), true
		case "root_path":
			rootText, m.rootPos = trim(value), pos
		}
	}
	if !named {
		diags.Errorf(diag.Pos{File: file}, "package_name is missing").Hintf(`add a line such as "package_name = my_library"`)
	}
	if m.rootPos.Line == 0 {
		diags.Errorf(diag.Pos{File: file}, "root_path is missing").Hintf(`add a line such as "root_path = MyLibrary"`)
		return m
	}
	root, rest, err := scan.ParseRootPath(rootText)
	if err != nil {
		diags.Errorf(m.rootPos, "bad root_path %q: %v", rootText, err).Hintf("write identifiers joined by dots, as in org.my_library")
	} else if rest != "" && rest[0] != '#' {
		diags.Warnf(m.rootPos, "the root path is %s, as Lambdapi ignores %q", root.Plain(), rest).Hintf("join the parts of a root path with dots")
	}
	m.root = root
	return m
}

// trim drops what OCaml takes for white space, which is less than Go does.
func trim(s string) string {
	return strings.Trim(s, " \t\n\f\r")
}

// RootIn returns the root path that a package file gives, if it gives one.
func RootIn(data []byte) scan.Path { return parsePackageFile(PackageFile, data, &diag.List{}).root }
