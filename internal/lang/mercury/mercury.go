// Package mercury is the Mercury language: it resolves modules, submodules and packages,
// and describes the staged build of programs and libraries.
package mercury

import (
	"errors"
	"regexp"
	"strings"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/run"
	"github.com/nyala/nyala/internal/lang/mercury/scan"
)

const language = "mercury"

// Language describes Mercury to the back ends.
var Language = &lang.Language{
	Name:          language,
	IsPackageFile: func(name string) bool { return name == options.FileName || name == "Mercury.modules" },
	Directives: []lang.Directive{
		{Noun: "grade", Help: "the grade to compile in, such as hlc.gc", Check: checkGrade},
		{Noun: "library", Help: "top modules to make libraries of", Check: checkNames},
		{Noun: "package_path", Help: "where import_package looks: directories, and NAME=DIR for one package", Check: checkPackagePath},
	},
	Kinds: kinds,
	Load:  load,
	Run:   run.Run,
}

var gradePattern = regexp.MustCompile(`^\w+(\.\w+)*$`)

func checkGrade(grade string) error {
	if !gradePattern.MatchString(grade) || !isCGrade(grade) {
		return errors.New("it takes a grade that compiles to C, such as hlc.gc or asm_fast.gc")
	}
	return nil
}

func isCGrade(grade string) bool {
	return !strings.Contains(grade, "java") && !strings.Contains(grade, "csharp")
}

func checkNames(value string) error {
	for name := range strings.FieldsSeq(value) {
		if !scan.ValidName(name) {
			return errors.New("it takes the names of modules")
		}
	}
	return nil
}

func checkPackagePath(value string) error {
	words, err := lang.SplitWords(value)
	for _, word := range words {
		if name, dir, named := strings.Cut(word, "="); named && (!scan.ValidName(name) || dir == "") {
			return errors.New("it takes directories, and words of the form NAME=DIR")
		}
	}
	return err
}
