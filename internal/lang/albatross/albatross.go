// Package albatross is the Albatross language, as alba v0.4 reads it.
//
// A module is an implementation m.al and, if others are to use it, an interface m.ali. Verifying a module
// reads only the interfaces of what it uses, and makes nothing but a verdict. So no check waits for another.
// But alba takes an interface on trust, so a module counts as built only with the checks of all that it uses.
package albatross

import (
	"errors"

	"github.com/nyala/nyala/internal/lang"
)

const (
	language         = "albatross"
	packageDirective = language + "_package"
	pathDirective    = language + "_path"

	implementationExt = ".al"
	interfaceExt      = ".ali"
	// stateDir is where alba keeps the empty files whose dates say what it has verified.
	stateDir = ".alba"

	basePackage = "alba.base"
	coreModule  = "core"
)

// Language describes Albatross to the back ends.
var Language = &lang.Language{
	Name: language,
	Directives: []lang.Directive{
		{Noun: "package", Help: "the name of the package in this directory", Check: checkPackageName},
		{
			Noun: "path", Help: "a directory that holds Albatross packages; searched before ALBA_LIBRARY_PATH",
			Flag: "albatross-path", Shorthand: "I",
			FromFlag: lang.PathFromFlag,
		},
	},
	Kinds: kinds,
	Load:  load,
	Run:   run,
}

func checkPackageName(name string) error {
	if !isPackageName(name) {
		return errors.New("it takes lower-case names joined by dots, none of them a keyword, as in: my.lists")
	}
	return nil
}

// stampOf returns the path of the file by which alba records that it has verified a source.
func stampOf(dir, file string) string {
	return dir + "/" + stateDir + "/" + file + ".json"
}
