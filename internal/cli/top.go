package cli

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/all"
	"github.com/nyala/nyala/internal/outdir"
	"github.com/nyala/nyala/internal/shell"
	"github.com/nyala/nyala/internal/workspace"
	"github.com/spf13/cobra"
)

func (a *app) flagsCommand() *cobra.Command {
	cmd := a.withSettings(&cobra.Command{
		Use:     "flags FILE",
		Short:   "Print the flags with which a prover or a language server finds the built objects for a file",
		Example: "  nyala build && eval \"coqide $(nyala flags theories/A.v) theories/A.v\"",
		Args:    cobra.ExactArgs(1),
	})
	lines := cmd.Flags().Bool("lines", false, "print a word a line, with no quotes")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		dir := outdir.Peek(a.view(), all.Languages, a.stderr)
		dir.Options.Directives = a.directives()
		t, err := a.toplevel(dir.Load(), args[0])
		if err != nil {
			return err
		} else if *lines {
			return a.printLines(t.Flags)
		}
		return a.printLines([]string{shell.Quote(t.Flags...)})
	}
	return cmd
}

func (a *app) toplevel(loaded *lang.Loaded, arg string) (*lang.Toplevel, error) {
	modules, err := a.chooseModules(loaded.Root, arg, loaded.Graph.Modules())
	if err != nil {
		return nil, err
	} else if len(modules) > 1 {
		return nil, usagef("%s names %d modules, and one is needed", arg, len(modules))
	}
	var t *lang.Toplevel
	faults := loaded.Diags.During(func() {
		for _, part := range loaded.Parts {
			if interactive, ok := part.Sources.(lang.Interactive); ok && t == nil {
				t = interactive.Toplevel(modules[0])
			}
		}
	})
	if t != nil {
		return t, makeLinks(loaded.Abs(t.LinkDir), t.Links)
	} else if len(faults) > 0 {
		return nil, faults[0]
	}
	return nil, diag.Errorf(diag.Pos{}, "the tools of %s look for objects only beside the sources", modules[0].Package.Language).Hintf("use nyala build --editor")
}

func makeLinks(dir string, links []lang.Copy) error {
	if len(links) == 0 {
		return nil
	}
	err := os.RemoveAll(dir)
	for i := 0; i < len(links) && err == nil; i++ {
		if to := filepath.Join(dir, links[i].To); links[i].From == "" {
			err = os.MkdirAll(to, 0o777)
		} else if err = os.MkdirAll(filepath.Dir(to), 0o777); err == nil {
			err = os.Symlink(links[i].From, to)
		}
	}
	return err
}

func (a *app) topCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "top FILE [-- ARGUMENT...]",
		Short:   "Build what a file requires, and start the toplevel with the file's flags",
		Example: "  nyala top theories/A.v\n  nyala top --toplevel coqide theories/A.v -- theories/A.v",
		Args:    cobra.MinimumNArgs(1),
	}
	f := a.runFlags(cmd)
	program := cmd.Flags().String("toplevel", "", "start `PROGRAM` in place of the usual toplevel")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		var t *lang.Toplevel
		// An editor reads the toplevel's standard output.
		a.stdout = a.stderr
		if err := a.withManifest(f, func(dir *outdir.Dir, _ bool) (err error) {
			defer a.catchSignals()()
			if t, err = a.toplevel(dir.Load(), args[0]); err != nil {
				return err
			} else if *program != "" {
				t.Program = []string{*program}
			} else if t.Program == nil {
				return diag.Errorf(diag.Pos{}, "the language of %s has no toplevel", args[0]).Hintf("name a program with --toplevel")
			}
			w, err := a.wanted(dir, f, args[:1])
			if err == nil {
				w.IDs, err = dir.Prerequisites(w.IDs)
			}
			if err != nil {
				return err
			}
			return a.fulfil(dir, f, w, false)
		}); err != nil {
			return err
		}
		top := exec.Command(t.Program[0], slices.Concat(t.Program[1:], t.Flags, args[1:])...)
		top.Dir, top.Stdin, top.Stdout, top.Stderr = workspace.AbsFrom(a.root(), t.Dir), os.Stdin, os.Stdout, os.Stderr
		return become(top)
	}
	return cmd
}
