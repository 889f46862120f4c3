package dune

import "strings"

// A use is what Nyala does with a stanza or a field.
type use struct {
	read bool
	// hint, if set, comes with a warning. With neither, it has no effect on what Rocq compiles.
	hint string
}

var (
	read     = use{read: true}
	noEffect = use{}
)

// These tables follow the decoders in dune's source, version 3.24. The names of the older extension
// stand here in the spelling of the newer: coq.theory as rocq.theory.
var (
	stanzaUses = map[string]use{
		"rocq.theory": read, "rocq.extraction": read, "env": read, "include": read, "include_subdirs": read, "subdir": read,
		"dirs": read, "files": read, "data_only_dirs": read, "ignored_subdirs": read, "vendored_dirs": read,
		"rule": read, "copy_files": read, "copy_files#": read, "library": read, "rocq.pp": read,

		"dynamic_include": {hint: "the stanzas in that file are not seen: check it in, and use (include)"},

		"alias": noEffect, "cinaps": noEffect, "cram": noEffect, "deprecated_library_name": noEffect, "documentation": noEffect,
		"executable": noEffect, "executables": noEffect, "external_variant": noEffect, "foreign_library": noEffect,
		"generate_sites_module": noEffect, "install": noEffect, "jbuild_version": noEffect,
		"library_parameter": noEffect, "mdx": noEffect, "melange.emit": noEffect, "menhir": noEffect, "ocamllex": noEffect,
		"ocamlyacc": noEffect, "plugin": noEffect, "test": noEffect, "tests": noEffect, "toplevel": noEffect,
	}
	// theoryUses serves rocq.extraction too.
	theoryUses = map[string]use{
		"name": read, "package": read, "public_name": read, "modules": read, "flags": read, "modules_flags": read,
		"theories": read, "stdlib": read, "no_corelib": read, "boot": read, "mode": read, "enabled_if": read, "prelude": read,
		"rocqdoc_flags": read, "rocqdoc_header": read, "rocqdoc_footer": read,

		"synopsis": noEffect, "plugins": noEffect, "libraries": noEffect, "generate_project_file": noEffect, "rocqdep_flags": noEffect,
		"extracted_modules": noEffect, "extracted_files": noEffect,
	}
	// envUses holds the fields of one profile in an env stanza.
	envUses = map[string]use{
		"rocq": read,

		"env-vars": {hint: "the compiler does not get these variables from here: set them before you start Nyala"},

		"bin_annot": noEffect, "bin_annot_cms": noEffect, "binaries": noEffect, "c_flags": noEffect, "cxx_flags": noEffect, "flags": noEffect,
		"formatting": noEffect, "inline_tests": noEffect, "js_of_ocaml": noEffect, "link_flags": noEffect, "melange.compile_flags": noEffect,
		"menhir": noEffect, "menhir_flags": noEffect, "ocamlc_flags": noEffect, "ocamlopt_flags": noEffect, "odoc": noEffect, "wasm_of_ocaml": noEffect,
	}
	envRocqUses = map[string]use{"flags": read, "rocqdoc_flags": read, "rocqdoc_header": read, "rocqdoc_footer": read, "rocqdep_flags": noEffect}
	// workspaceUses holds the stanzas of dune-workspace.
	workspaceUses = map[string]use{
		"profile": read, "env": read, "context": read,

		"action_stderr_on_success": noEffect, "action_stdout_on_success": noEffect, "cache": noEffect, "cache-check-probability": noEffect,
		"cache-storage-mode": noEffect, "display": noEffect, "experimental": noEffect, "instrument_with": noEffect, "jobs": noEffect,
		"lang": noEffect, "lock_dir": noEffect, "map_workspace_root": noEffect, "pin": noEffect, "pkg": noEffect, "project_defaults": noEffect,
		"repository": noEffect, "sandboxing_preference": noEffect, "terminal-persistence": noEffect,
	}
)

// modern gives a name of the older extension the spelling of the newer.
func modern(name string) string {
	if strings.HasPrefix(name, "coq") {
		return "rocq" + name[len("coq"):]
	}
	return name
}

// vet warns of the items that a table does not have, or has a hint for.
func (d *dir) vet(items []*sexp, uses map[string]use) {
	for _, item := range items {
		switch u, known := uses[modern(item.head())]; {
		case !known:
			d.unsupported(item, "Nyala does not know it, and passes over it")
		case u.hint != "":
			d.unsupported(item, u.hint)
		}
	}
}

func (d *dir) unsupported(s *sexp, hint string) {
	d.notes.Warnf(s.Pos, "(%s) is not supported here", s.head()+s.Text).Hintf("%s", hint)
}
