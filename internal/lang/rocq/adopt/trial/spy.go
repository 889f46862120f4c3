package trial

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/shell"
)

// A Recipe is one that make has started.
type Recipe struct {
	Dir           string
	Makefiles     []string // all that this make had read, the one that it was started on first
	Nested        bool     // another make had started this one
	Target        string
	Prerequisites []string
	OCamlFlags    []string // for a plugin: those that the project adds to the compiler's own
}

const spyFile = "spy.mk"

// spy is read by every make before its makefiles, and leaves no trace in their list.
// make expands an exported variable for each recipe, which lets this one write a line for it.
// A makefile that sets COQBIN still compiles with the stand-in.
const spy = `MAKEFILE_LIST :=
nyala_log := %[1]s/$(shell echo $$PPID)
nyala_ocaml = $(if $(COQMF_CAMLFLAGS),$(subst $(strip $(COQMF_CAMLFLAGS)),,$(subst $(strip $(COQMF_WARN)),,$(strip $(CAMLFLAGS))))) $(CAMLPKGS)
override ` + targetVariable + ` = $(if $@,$(file >>$(nyala_log),$(CURDIR)	$(MAKEFILE_LIST)	$(MAKELEVEL)	$@	$^ $|	$(if $(filter %%.cmxs,$@),$(nyala_ocaml)))$@)
export ` + targetVariable + `
%%.vo %%.vos %%.vok %%.glob: private override COQBIN := %[2]s/
`

// targetVariable is set in the recipes of make.
const targetVariable = "NYALA_TARGET"

func (r *Run) installSpy() error {
	text := fmt.Appendf(nil, spy, filepath.Join(r.dir, recipesDir), filepath.Join(r.dir, binDir))
	return os.WriteFile(filepath.Join(r.dir, spyFile), text, 0o666)
}

// readLogs reads what the stand-in and make have noted so far.
func (r *Run) readLogs() error {
	data, err := os.ReadFile(filepath.Join(r.dir, compilesFile))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	lines := wholeLines(data)
	for _, line := range lines[min(len(r.Compiles), len(lines)):] {
		var c Compile
		if err := json.Unmarshal([]byte(line), &c); err != nil {
			return err
		}
		c.Dir = r.Locate(".", c.Dir)
		c.Source = r.Locate(c.Dir, c.Source)
		r.Compiles = append(r.Compiles, c)
	}
	logs, err := os.ReadDir(filepath.Join(r.dir, recipesDir))
	r.Recipes = nil
	for _, log := range logs {
		data, errLog := os.ReadFile(filepath.Join(r.dir, recipesDir, log.Name()))
		err = errors.Join(err, errLog)
		for _, line := range slices.Compact(wholeLines(data)) {
			if fields := strings.SplitN(line, "\t", 6); len(fields) == 6 && strings.TrimSpace(fields[1]) != "" {
				dir := r.Locate(".", fields[0])
				flags, _ := shell.Split(fields[5]) // the recipe fails on an open quote
				r.Recipes = append(r.Recipes, Recipe{
					Dir: dir, Makefiles: r.locateAll(dir, fields[1]), Nested: fields[2] != "0",
					Target: r.Locate(dir, fields[3]), Prerequisites: r.locateAll(dir, fields[4]), OCamlFlags: flags,
				})
			}
		}
	}
	return err
}

func wholeLines(data []byte) []string {
	lines := strings.Split(string(data[:bytes.LastIndexByte(data, '\n')+1]), "\n")
	return lines[:len(lines)-1]
}

func (r *Run) locateAll(dir, list string) (files []string) {
	for name := range strings.FieldsSeq(list) {
		files = append(files, r.Locate(dir, name))
	}
	return files
}

// targets returns the objects that make has set about.
func (r *Run) targets() map[string]bool {
	all := map[string]bool{}
	for _, recipe := range r.Recipes {
		if strings.HasSuffix(recipe.Target, ".vo") {
			all[recipe.Target] = true
		}
	}
	return all
}
