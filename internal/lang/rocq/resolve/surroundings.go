package resolve

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// SolverCache holds the answers of csdp. Projects check it in, so that their users need no solver.
const SolverCache = ".csdp.cache"

// A Survey is what a module reads outside the workspace's sources.
type Survey struct {
	Facts     []string
	Plugins   []string // the foreign plugins that it loads
	mentions  []string // a superset of the libraries that it loads
	libraries []string // those that Facts stand for
}

// useSurroundings notes what a module reads though it does not name it.
func (b *binder) useSurroundings(m *Module, r *resolver) {
	if cache := workspace.Join(r.Dir, SolverCache); b.hasEntry(r.Dir, SolverCache) && b.WS.Exists(cache) {
		m.Inputs = append(m.Inputs, cache)
	}
	// An installed library may stand on one that the project binds.
	if len(r.outside) > 0 && len(m.Outside) == 0 && r.installed != nil {
		mentions := r.installed.Survey(m.Libraries).mentions
		for _, c := range r.outside {
			if _, found := slices.BinarySearch(mentions, qualid.First(c.name)); found || len(mentions) > 0 && mentions[0] == everyLibrary {
				m.Outside, m.Libraries = append(m.Outside, c.file), append(m.Libraries, everyLibrary)
			}
		}
	}
	m.useReadyMade(r)
	var objects []string
	for _, file := range m.Inputs {
		if filepath.Ext(file) == ".vo" {
			objects = append(objects, b.WS.Abs(file))
		}
	}
	m.Plugins = lang.Set(append(m.Plugins, b.Compiled("", objects).Plugins...))
	b.usePlugins(m, r)
}

func (b *binder) hasEntry(dir, name string) (found bool) {
	if d := b.WS.Dir(dir); d != nil {
		_, found = slices.BinarySearch(d.Entries, name)
	}
	return found
}

// Compiled surveys some absolute files, which may be objects. Its fact names them in the given words.
func (s *Sources) Compiled(words string, files []string) Survey {
	if len(files) == 0 {
		return Survey{}
	}
	key := words + strings.Join(files, "\x00")
	found, known := s.compiled[key]
	if !known {
		fingerprint := s.WS.Host.Fingerprint(files...)
		found = Survey{Facts: []string{words + " " + fingerprint}, Plugins: pluginsOf(files, fingerprint)}
		s.compiled[key] = found
	}
	return found
}

// addPath serves Add LoadPath and Add ML Path. A relative directory lies in the step's own copy of the workspace,
// which holds only inputs. Through an absolute one the compiler can read whatever is there.
func (b *binder) addPath(m *Module, req *scan.Request) {
	if !filepath.IsAbs(req.Name) {
		return
	}
	dir, err := filepath.EvalSymlinks(req.Name)
	if b.WS.Host.Stat(req.Name); err != nil {
		return
	}
	if _, above := workspace.Below(dir, b.WS.Root); above || dir == filepath.Dir(dir) || b.WS.Dir(b.WS.Locate(".", dir)) != nil {
		b.WS.Diags.Errorf(req.Pos, "by the absolute path %s the compiler would load whatever an older build left in the workspace", req.Name).
			Hintf("bind the directory with -Q or -R in the project file")
		return
	}
	m.Outside = append(m.Outside, b.WS.Host.Tree(dir, ".vo", ".vos", ".v", ".cmxs", "META")...)
	m.Libraries = append(m.Libraries, everyLibrary)
}

// hideOwn keeps the directories that the workspace's projects bind from counting as installed libraries, where a root
// leads to them under the same name. The objects in them are an editor's copies, or left from an older build.
func (s *Sources) hideOwn() {
	in := s.Installed
	for _, p := range s.Projects {
		for _, bound := range p.Options.Bindings {
			if s.WS.Dir(bound.Dir) == nil {
				continue
			}
			own := s.WS.Host.Stat(s.WS.Abs(bound.Dir))
			for _, root := range in.allRoots() {
				dir := filepath.Join(root, qualid.Path(bound.Logical))
				if s.WS.Host.Stat(dir) != own {
					continue
				}
				if resolved, err := filepath.EvalSymlinks(dir); err == nil && resolved == s.WS.Abs(bound.Dir) {
					in.Hidden = append(in.Hidden, dir)
				}
			}
		}
	}
	in.Hidden = lang.Set(in.Hidden)
}
