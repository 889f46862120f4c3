package resolve

import (
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/mercury/scan"
)

func (m *module) adopt(child *module, private bool) {
	if m.children == nil {
		m.children = map[string]*module{}
	}
	m.children[child.Text], child.Parent, child.private = child, m, private
}

func (m *module) root() *module {
	for m.Parent != nil {
		m = m.Parent
	}
	return m
}

// joinFamilies joins each separate submodule to the nearest module that includes it.
func (s *Sources) joinFamilies() {
	includers := map[string][]*module{}
	for _, u := range s.Units {
		for _, m := range u.Declared {
			for _, child := range m.Includes {
				if known := includers[child.Text]; len(known) == 0 || known[len(known)-1] != m {
					includers[child.Text] = append(known, m)
				}
			}
		}
	}
	for _, u := range s.Units {
		child := u.Declared[0]
		child.Parent = s.choose(scan.Parent(child.Text), child.Pos, nearest(includers[child.Text], u.Dir.Path), renameOrExclude)
	}
	for _, u := range s.Units {
		for _, m := range u.Declared {
			s.includeAll(m)
		}
	}
}

func (s *Sources) includeAll(parent *module) {
	seen := make(map[string]diag.Pos, len(parent.Includes))
	for _, child := range parent.children {
		seen[child.Text] = child.Pos
	}
	for _, name := range parent.Includes {
		first, again := seen[name.Text]
		if !again {
			seen[name.Text] = name.Pos
			s.include(parent, name)
			continue
		}
		second := name.Pos
		if second.Line < first.Line {
			first, second = second, first
		}
		s.WS.Diags.Errorf(second, "the submodule %s is declared again", name.Text).
			Notef("%s: it is first declared here", first).Hintf("include it once, or nest it")
	}
}

func (s *Sources) include(parent *module, name scan.Name) {
	own := slices.DeleteFunc(slices.Clone(s.byName[name.Text]), func(m *module) bool { return m.Parent != parent })
	child := s.choose(name.Text, name.Pos, nearest(own, parent.Unit.Dir.Path), renameOrExclude)
	if child == nil {
		s.imports.Unresolved(name.Pos, "no file holds the submodule %s", name.Text).
			Hintf("add one that starts with \":- module %s.\"", name.Text)
		return
	}
	parent.adopt(child, !name.Public)
	parent.Unit.children = append(parent.Unit.children, child.Unit)
}

// checkAncestors reports imports of submodules without their ancestors, as check_import_accessibility.m does.
// An import in the interface needs them in the interface; those of the importer's own ancestors count wherever they are.
func (s *Sources) checkAncestors(m *module) {
	if top := m.root(); scan.Parent(top.Text) != "" {
		return // an ancestor is outside the workspace, and we cannot see its imports
	}
	var imported map[string]bool // true if that serves the interface too
	for _, name := range m.Imports {
		for parent := scan.Parent(name.Text); parent != "" && !scan.Within(m.Text, parent); parent = scan.Parent(parent) {
			if imported == nil {
				imported = m.visibleImports()
			}
			everywhere, found := imported[parent]
			if everywhere || found && !name.Public {
				break
			}
			where := ""
			if found {
				where = " in the interface"
			}
			s.WS.Diags.Errorf(name.Pos, "%s is imported without its ancestor %s%s", name.Text, parent, where).
				Hintf("add \":- import_module %s.\"%s", parent, where)
			imported[parent] = name.Public // one message for each
		}
	}
}

func (m *module) visibleImports() map[string]bool {
	imported := make(map[string]bool, len(m.Imports))
	for from := m; from != nil; from = from.Parent {
		for _, name := range from.Imports {
			imported[name.Text] = imported[name.Text] || name.Public || from != m
		}
	}
	return imported
}

// checkAccess reports an import of a private submodule or package member from outside.
func (s *Sources) checkAccess(from *module, name scan.Name, to *module) {
	for m := to; m.Parent != nil; m = m.Parent {
		if m.private && !scan.Within(from.Text, m.Parent.Text) {
			s.WS.Diags.Errorf(name.Pos, "%s is a private submodule of %s", m.Text, m.Parent.Text).
				Hintf("declare it in the interface of %s (%s), or do not import it here", m.Parent.Text, m.Parent.Unit.Path)
			return
		}
	}
	if keeper := to.Unit.hiddenFrom(from.Unit); keeper != nil {
		s.WS.Diags.Errorf(name.Pos, "%s is private to the package %s", name.Text, keeper.Name).
			Hintf("include it in the interface of %s, or make %s a member", keeper.Pos.File, from.root().Text)
	}
}
