package run

import (
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/record"
	"github.com/nyala/nyala/internal/lang/rocq/resolve"
	"github.com/nyala/nyala/internal/step"
)

// coqchk checks the workspace's modules in a closure again. Installed libraries are loaded, not checked.
func coqchk(job *step.Job, set *record.Set) error {
	s, err := newStage(job, set.Installation)
	if err != nil {
		return err
	}
	modules, err := s.closure(set.Modules)
	if err != nil {
		return err
	}
	args := []string{"-Q", s.Path(neighbourDir), ""}
	var names []string
	for _, m := range modules {
		name, err := s.name(m)
		if err != nil {
			return err
		}
		if err := s.Link(m.Stem+".vo", path.Join(neighbourDir, qualid.Path(name)+".vo")); err != nil {
			return fmt.Errorf("staging %s: %w", name, err)
		}
		if err := s.linkShared(&project.Options{}, m); err != nil {
			return err
		}
		names = append(names, name)
		for _, flag := range slices.Concat(s.projects[m.Project].Flags, m.Flags) {
			if (flag == "-impredicative-set" || flag == "-indices-matter") && !slices.Contains(args, flag) {
				args = append(args, flag)
			}
		}
	}
	for _, id := range slices.Sorted(maps.Keys(s.projects)) {
		for _, b := range s.projects[id].Bindings {
			if path.IsAbs(b.Dir) {
				args = append(args, "-Q", b.Dir, b.Logical)
			}
		}
	}
	summary, err := s.check(args, names)
	if err != nil {
		return err
	}
	// Unchecked, the fields of a sealed module look like axioms. So the installed modules that seem to
	// have some are checked too, and only what is still an axiom then is kept.
	in := resolve.NewInstalled(s.installation, host.New())
	homes := map[[2]string]string{}
	for _, a := range summary.assumed {
		if slices.ContainsFunc(names, func(own string) bool { return qualid.HasPrefix(a[1], own) }) {
			continue
		}
		if home := in.ModuleOf(a[1]); home != "" {
			homes[a] = home
		}
	}
	if len(homes) > 0 {
		second, err := s.check(args, slices.Compact(slices.Sorted(maps.Values(homes))))
		if err != nil {
			return err
		}
		summary.assumed = slices.DeleteFunc(summary.assumed, func(a [2]string) bool {
			return homes[a] != "" && !slices.Contains(second.assumed, a)
		})
	}
	return summary.judge(job, set)
}

// check runs coqchk on some modules, and trusts all that they require.
func (s *stage) check(args, modules []string) (*checkSummary, error) {
	args = append([]string{"-silent", "-o"}, args...)
	for _, name := range modules {
		args = append(args, "-norec", name)
	}
	summary := &checkSummary{}
	cmd := s.command(s.installation.Coqchk, ".", args)
	cmd.Rewrite = summary.read
	if err := s.Exec(cmd); err != nil {
		return nil, err
	}
	if !summary.started {
		return nil, errors.New("coqchk printed no summary")
	}
	return summary, nil
}

// A checkSummary is what coqchk says that the modules assume, by heading.
type checkSummary struct {
	started bool
	heading string
	assumed [][2]string
}

func (c *checkSummary) read(line string) (string, bool) {
	text := strings.TrimSpace(line)
	switch {
	case text == "CONTEXT SUMMARY":
		c.started = true
	case !c.started:
		return line, text != ""
	case strings.HasPrefix(text, "* "):
		c.heading, _, _ = strings.Cut(text[2:], ":")
	case text != "" && c.heading != "" && c.heading != "Theory":
		c.assumed = append(c.assumed, [2]string{c.heading, text})
	}
	return "", false
}

// judge lists the assumptions. An allowed name covers all that lies under it.
func (c *checkSummary) judge(job *step.Job, set *record.Set) error {
	slices.SortFunc(c.assumed, func(a, b [2]string) int { return slices.Compare(a[:], b[:]) })
	var err error
	for _, a := range c.assumed {
		heading, name := a[0], a[1]
		if set.CheckAxioms && !slices.ContainsFunc(set.Axioms, func(allowed string) bool { return allowed != "" && qualid.HasPrefix(name, allowed) }) {
			fmt.Fprintf(job.Output, "error: %s is assumed and not allowed (%s)\n", name, heading)
			err = step.ErrFailed
		} else {
			fmt.Fprintf(job.Output, "%s: %s\n", heading, name)
		}
	}
	if err != nil {
		fmt.Fprintln(job.Output, "  hint: prove it, or add it to allowed_axioms")
	}
	return err
}
