package run

import (
	"errors"
	"fmt"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// An archive is an .mlpack or an .mllib. Its paths have no extension, and are spelt for the tools.
type archive struct {
	stem    string
	packed  bool
	members []string
}

func moduleName(stem string) string {
	name := path.Base(stem)
	return strings.ToUpper(name[:1]) + name[1:]
}

// byOcamlfind gives the commands that coq_makefile's Makefile does, for native code alone.
func (b *pluginBuild) byOcamlfind() error {
	code, err := b.stageCode()
	if err != nil {
		return err
	}
	archives, err := b.readArchives(code)
	if err != nil {
		return err
	}
	flags := b.ocamlFlags(code)
	if code, err = b.tools.Sort(code, flags); err != nil {
		return err
	}
	packOf := map[string]string{}
	for _, a := range archives {
		for _, member := range a.members {
			if a.packed {
				packOf[member] = moduleName(a.stem)
			}
		}
	}
	// One run of the compiler takes all the files in a row that are for one pack.
	for len(code) > 0 {
		pack, args := packOf[workspace.Stem(code[0])], []string{"-c"}
		if pack != "" {
			args = append(args, "-for-pack", pack)
		}
		for ; len(code) > 0 && packOf[workspace.Stem(code[0])] == pack; code = code[1:] {
			args = append(args, code[0])
		}
		if err := b.tools.Run("ocamlopt", flags, args); err != nil {
			return err
		}
	}
	for _, a := range archives {
		if err := b.linkArchive(a, flags); err != nil {
			return err
		}
	}
	return b.writeMeta(archives)
}

// stageCode stages the sources, runs their preprocessors, and returns the .ml and .mli files.
func (b *pluginBuild) stageCode() (code []string, err error) {
	for _, file := range b.Sources {
		if err := b.Link(file.Location(), b.inTree(file.Path)); err != nil {
			return nil, err
		}
		switch spelt := b.tools.Spell(b.inTree(file.Path)); path.Ext(spelt) {
		case ".ml", ".mli":
			code = append(code, spelt)
		case ".mlg":
			tool := b.installation.Preprocessor()
			code, err = append(code, workspace.Stem(spelt)+".ml"), b.Exec(b.tools.Command(tool[0], tool[1:], []string{spelt}))
		case ".mll":
			code, err = append(code, workspace.Stem(spelt)+".ml"), b.Exec(b.tools.Command(b.tools.Tool("ocamllex"), []string{"-q", spelt}))
		}
		if err != nil {
			return nil, err
		}
	}
	return lang.Set(code), nil
}

var memberWord = regexp.MustCompile(`#.*|[^\s#]+`)

// readArchives reads the lists of modules. With none, each module is an archive.
func (b *pluginBuild) readArchives(code []string) (archives []archive, err error) {
	modules := map[string]string{}
	for _, file := range code {
		if path.Ext(file) == ".ml" {
			modules[moduleName(workspace.Stem(file))] = workspace.Stem(file)
		}
	}
	for _, file := range b.Sources {
		if ext := path.Ext(file.Path); ext != ".mlpack" && ext != ".mllib" {
			continue
		}
		data, err := b.ReadSource(file.Location())
		if err != nil {
			return nil, err
		}
		a := archive{stem: workspace.Stem(b.tools.Spell(b.inTree(file.Path))), packed: path.Ext(file.Path) == ".mlpack"}
		for _, at := range memberWord.FindAllIndex(data, -1) {
			name := string(data[at[0]:at[1]])
			if name[0] == '#' {
				continue
			}
			if a.members = append(a.members, modules[moduleName(name)]); modules[moduleName(name)] == "" {
				return nil, diag.Errorf(diag.NewLocator(b.Show(file.Path), data).Pos(at[0]), "the module %s has no source among the plugin's", name).
					Hintf("list its .ml or .mlg in the project file")
			}
		}
		archives = append(archives, a)
	}
	if archives == nil {
		for _, stem := range slices.Sorted(maps.Values(modules)) {
			archives = append(archives, archive{stem: stem, members: []string{stem}})
		}
	}
	return archives, nil
}

func (b *pluginBuild) ocamlFlags(code []string) []string {
	var flags, dirs []string
	for _, flag := range b.Flags {
		switch flag {
		case project.CompilerFlags:
			flags = append(flags, b.installation.OCamlFlags...)
		case project.CompilerWarnings:
			flags = append(flags, b.installation.OCamlWarnings...)
		default:
			flags = append(flags, flag)
		}
	}
	for _, file := range code {
		dirs = append(dirs, path.Dir(file))
	}
	dirs = lang.Set(dirs)
	for _, dir := range b.needs {
		dirs = append(dirs, b.tools.Spell(dir))
	}
	for _, dir := range dirs {
		flags = append(flags, "-I", "./"+dir) // a + would mean the standard library
	}
	return append(flags, "-package", b.ltac())
}

func (b *pluginBuild) ltac() string { return b.installation.CorePackage() + ".plugins.ltac" }

// linkArchive makes the files of an archive, and puts them in the package.
func (b *pluginBuild) linkArchive(a archive, flags []string) error {
	link := func(mode, ext string, inputs ...string) error {
		return b.tools.Run("ocamlopt", []string{"-linkall"}, flags, []string{mode, "-o", a.stem + ext}, inputs)
	}
	with := func(stems []string, ext string) (files []string) {
		for _, stem := range stems {
			files = append(files, stem+ext)
		}
		return files
	}
	units := a.members
	if a.packed {
		if err := link("-pack", ".cmx", with(units, ".cmx")...); err != nil {
			return err
		}
		units = []string{a.stem}
	}
	err := link("-a", ".cmxa", with(units, ".cmx")...)
	if err == nil {
		err = link("-shared", ".cmxs", a.stem+".cmxa")
	}
	for _, file := range slices.Concat(with(units, ".cmi"), with(units, ".cmx"), []string{a.stem + ".a", a.stem + ".cmxa", a.stem + ".cmxs"}) {
		if err == nil {
			err = b.Copy(b.Path(path.Join(b.tools.Dir, file)), path.Join(packageDir, path.Base(file)))
		}
	}
	return err
}

var directorySetting = regexp.MustCompile(`\bdirectory\s*=\s*"[^"]*"`)

// writeMeta describes the package, whose files all lie in one directory.
func (b *pluginBuild) writeMeta(archives []archive) error {
	staged := path.Join(packageDir, "META")
	if at := slices.IndexFunc(b.Sources, func(f step.File) bool { return f.Path == b.Meta }); at >= 0 {
		data, err := b.ReadSource(b.Sources[at].Location())
		return errors.Join(err, b.Write(staged, directorySetting.ReplaceAll(data, nil)))
	} else if len(archives) == 0 {
		return fmt.Errorf("the plugin %s has no module", b.Name)
	}
	name := path.Base(archives[0].stem)
	return b.Write(staged, fmt.Appendf(nil, "package \"plugin\" (\n  requires = %q\n  archive(native) = %q\n  plugin(native) = %q\n)\n",
		b.ltac(), name+".cmxa", name+".cmxs"))
}
