package run

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/record"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// scanAgain sums up what a module's sources ask of the file system.
func (s *stage) scanAgain(m *record.Module) (*scan.File, error) {
	total := &scan.File{}
	if !m.Emits && len(m.Data) == 0 {
		return total, nil
	}
	for _, file := range append([]step.File{m.Source}, m.Data...) {
		if path.Ext(file.Path) == ".v" {
			data, err := s.ReadSource(file.Location())
			if err != nil {
				return nil, err
			}
			found := scan.Source(file.Path, data)
			total.Requests, total.OutputDirs = append(total.Requests, found.Requests...), append(total.OutputDirs, found.OutputDirs...)
		}
	}
	return total, nil
}

// outputDirs returns the directories that a module may write to, as paths from the workspace root.
func outputDirs(o *project.Options, m *record.Module, found *scan.File) (dirs []string) {
	bases, flags := []string{"."}, slices.Concat(o.Flags, m.Flags)
	for i := 1; i < len(flags); i++ {
		if flags[i-1] == "-output-directory" || flags[i-1] == "-output-dir" {
			bases = append(bases, flags[i])
		}
	}
	for _, base := range bases {
		for _, dir := range append([]string{"."}, found.OutputDirs...) {
			if !path.IsAbs(base) && !path.IsAbs(dir) {
				dirs = append(dirs, path.Join(o.Dir, base, dir))
			}
		}
	}
	return dirs
}

// publishEmitted keeps the files that the source had the compiler write, such as extracted code, and says where they are.
func (s *stage) publishEmitted(o *project.Options, m *record.Module) error {
	const emittedDir = "emitted"
	own := workspace.Stem(m.Source.Path)
	var kept []string
	err := fs.WalkDir(os.DirFS(s.Scratch), treeDir, func(staged string, e fs.DirEntry, err error) error {
		file := workspace.Rel(s.tree, staged)
		if err != nil || !e.Type().IsRegular() || e.Name()[0] == '.' || strings.Contains(file, ".coq-native/") ||
			workspace.Stem(file) == own && slices.Contains([]string{".vo", ".vos", ".vok", ".glob"}, path.Ext(file)) {
			return err
		}
		if !m.Emits {
			fmt.Fprintf(s.Output, "%s: warning: compiling it wrote %s, which is dropped\n  hint: keep it with \"# gazelle:rocq_emits %s\"\n",
				s.Show(m.Source.Path), file, path.Base(m.Source.Path))
			return nil
		}
		kept = append(kept, record.EmittedPath(o.Dir, file))
		return s.Copy(s.Path(staged), path.Join(emittedDir, kept[len(kept)-1]))
	})
	if err != nil || !m.Emits {
		return err
	}
	const maxNamed = 4
	if len(kept) > maxNamed {
		fmt.Fprintf(s.Output, "wrote %d files in %s\n", len(kept), s.Show(m.Stem+".out"))
	}
	for i := 0; i < len(kept) && len(kept) <= maxNamed; i++ {
		fmt.Fprintln(s.Output, "wrote", s.Show(path.Join(m.Stem+".out", kept[i])))
	}
	return errors.Join(s.Mkdir(emittedDir), s.PublishDir(emittedDir, m.Stem+".out"))
}

// pickEmitted copies some of the files that a module has written to outputs of their own.
func pickEmitted(job *step.Job, p *record.Pick) error {
	for _, name := range slices.Sorted(maps.Keys(p.Outputs)) {
		data, err := job.ReadSource(path.Join(p.Dir, name))
		if errors.Is(err, fs.ErrNotExist) {
			written, _ := doublestar.Glob(os.DirFS(p.Dir), "**", doublestar.WithFilesOnly()) // the pattern is well formed
			return fmt.Errorf("%s did not write %s\n  note: it wrote: %s", p.Module, name, strings.Join(written, " "))
		} else if err != nil {
			return err
		} else if err := job.PublishData(data, p.Outputs[name]); err != nil {
			return err
		}
	}
	return nil
}
