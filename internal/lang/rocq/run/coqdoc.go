package run

import (
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/record"
	"github.com/nyala/nyala/internal/step"
)

// coqdoc makes a page for each module, and an index.
func coqdoc(job *step.Job, set *record.Set) error {
	s, err := newStage(job, set.Installation)
	if err != nil {
		return err
	}
	modules, err := step.Records[record.Module](job, set.Modules)
	if err != nil {
		return err
	}
	if err := s.linkDocFiles(set); err != nil {
		return err
	}
	const pages = "pages"
	args := slices.Concat([]string{"--html", "--toc", "--interpolate", "--utf8", "-d", s.Path(pages)}, set.Flags)
	var files []string
	for _, m := range modules {
		name, err := s.name(m)
		if err != nil {
			return err
		}
		// Laid out by logical name, each library needs one binding whatever the project's are.
		file := qualid.Path(name)
		if top, _, nested := strings.Cut(file, "/"); nested && !slices.Contains(args, top) {
			args = append(args, "-Q", top, top)
		}
		files = append(files, file+".v")
		if err := errors.Join(s.Link(m.Source.Location(), s.inTree(file+".v")), s.Link(m.Stem+".glob", s.inTree(file+".glob"))); err != nil {
			return err
		}
	}
	if err := errors.Join(s.Mkdir(pages), s.Exec(s.command(s.installation.Coqdoc, ".", args, files))); err != nil {
		return err
	}
	return s.PublishDir(pages, set.Output)
}

// linkDocFiles stages the files that coqdoc's flags name, and has the flags name them there.
func (s *stage) linkDocFiles(set *record.Set) error {
	for _, i := range set.DocOperands() {
		name := set.Flags[i]
		if filepath.IsAbs(name) {
			continue
		}
		at := slices.IndexFunc(set.Data, func(f step.File) bool { return f.Path == path.Join(set.Dir, name) })
		if at < 0 {
			return fmt.Errorf("coqdoc's flags name %s\n  hint: add it to coqdoc_data", name)
		}
		staged := path.Join("named", strconv.Itoa(i), path.Base(name))
		if err := s.Link(set.Data[at].Location(), staged); err != nil {
			return err
		}
		set.Flags[i] = s.Path(staged)
	}
	return nil
}
