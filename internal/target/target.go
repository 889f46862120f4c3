// Package target describes Bazel targets as plain data. A language makes them,
// and the Gazelle extension names them, turns references into labels and merges them.
package target

// A Kind is a rule or macro that a language generates.
type Kind struct {
	Name string
	// Key is the attribute that tells which target an existing rule is, whatever its name: "src" for
	// a module. Its value is a File or a string. A kind with no key has one target in a directory.
	Key string
	// Attrs lists all attributes that are generated, the key too. Others are left as the user wrote them.
	Attrs []string
	// Counted says that a package may have several with one key, and has no more than are generated.
	// Of another kind, a further rule with the key of a generated one is the user's.
	Counted bool
	// Guarded are the attributes by which a user makes a check stricter. A rule that has one is never dropped in silence.
	Guarded []string
}

// A Target is one rule of a BUILD file.
type Target struct {
	Kind string
	Dir  string // the directory that it belongs to
	// Name is the name it would like. An existing rule keeps its own, and a taken name gets a suffix.
	Name string
	// Attrs holds values of the types string, bool, int, []string (order is kept), map[string]string,
	// Ref, []Ref (sorted, each once) and map[string]Ref. False, zero and empty values are not written.
	Attrs map[string]any
	// Movable lets it go to the package above, where Gazelle may not write the BUILD file of its directory.
	Movable bool
	// Initial holds attributes that a new rule gets, and that are the user's from then on.
	Initial map[string]string
}

// A Ref is something that becomes a label: a *Target, a Part, a File or a Label.
type Ref interface {
	ref()
}

// A File is a workspace file. One of another Bazel package is exported there.
type File string

// A Label is written as it is.
type Label string

// A Part is a further target that a macro declares. Its name is the macro's and a suffix.
type Part struct {
	Of     *Target
	Suffix string
}

func (*Target) ref() {}
func (Part) ref()    {}
func (File) ref()    {}
func (Label) ref()   {}

// Refs converts paths or labels.
func Refs[T interface {
	File | Label
	Ref
}](texts []string) []Ref {
	refs := make([]Ref, len(texts))
	for i, text := range texts {
		refs[i] = T(text)
	}
	return refs
}

// Of returns the targets that have been made for some modules.
func Of[M comparable](made map[M]*Target, modules []M) []Ref {
	refs := make([]Ref, len(modules))
	for i, m := range modules {
		refs[i] = made[m]
	}
	return refs
}
