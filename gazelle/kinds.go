package gazelle

import (
	"cmp"
	"maps"
	"slices"

	"github.com/bazelbuild/bazel-gazelle/rule"

	"github.com/nyala/nyala/internal/generate"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/target"
)

// fileKind lends a file to the targets of other packages.
const fileKind = "nyala_file"

// subdirectoryAttr is filled in for a kind that lists it, when a target lies in a package above its own directory.
const subdirectoryAttr = "subdirectory"

// heavyAttr is filled in for a kind that lists it, when the language's heavy directive names the target's source.
const heavyAttr = "heavy"

// A kind is a rule that we generate.
type kind struct {
	target.Kind
	language string // empty for those that serve all
	file     string // in //rules
}

func knownKinds(languages []*lang.Language) map[string]*kind {
	kinds := map[string]*kind{fileKind: {Kind: target.Kind{Name: fileKind, Key: "src", Attrs: []string{"src"}}, file: "files.bzl"}}
	kinds[generate.Kind.Name] = &kind{Kind: generate.Kind, file: "files.bzl"}
	for _, l := range languages {
		for _, k := range l.Kinds {
			kinds[k.Name] = &kind{k, l.Name, l.Name + ".bzl"}
		}
	}
	return kinds
}

// Kinds gives no attributes to match by: the layout has matched the rules, and gives ours their names.
func (e *extension) Kinds() map[string]rule.KindInfo {
	infos := map[string]rule.KindInfo{}
	for name, k := range e.kinds {
		info := rule.KindInfo{MergeableAttrs: map[string]bool{}, NonEmptyAttrs: map[string]bool{}}
		for _, attr := range k.Attrs {
			info.MergeableAttrs[attr] = true
			if k.Key == "" || k.Key == attr {
				info.NonEmptyAttrs[attr] = true
			}
		}
		infos[name] = info
	}
	return infos
}

func (e *extension) Loads() []rule.LoadInfo {
	return e.ApparentLoads(func(string) string { return "" })
}

func (e *extension) ApparentLoads(apparentName func(module string) string) []rule.LoadInfo {
	symbols := map[string][]string{}
	for _, name := range slices.Sorted(maps.Keys(e.kinds)) {
		symbols[e.kinds[name].file] = append(symbols[e.kinds[name].file], name)
	}
	var loads []rule.LoadInfo
	for _, file := range slices.Sorted(maps.Keys(symbols)) {
		loads = append(loads, rule.LoadInfo{Name: "@" + cmp.Or(apparentName("nyala"), "nyala") + "//rules:" + file, Symbols: symbols[file]})
	}
	return loads
}
