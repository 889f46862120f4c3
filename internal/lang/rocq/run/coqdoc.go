package run

import (
	"errors"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/record"
	"github.com/nyala/nyala/internal/step"
)

// coqdoc makes a page for each module, and an index.
func coqdoc(job *step.Job, set *record.Set) error {
	s, err := newStage(job, set.Installation, 0)
	if err != nil {
		return err
	}
	modules, err := step.Records[record.Module](job, set.Modules)
	if err != nil {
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
