package cli

import (
	"github.com/spf13/cobra"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/all"
	"github.com/nyala/nyala/internal/workspace"
)

// A settingFlag is a flag that stands for a directive at the root.
type settingFlag struct {
	key    string
	spec   lang.Directive
	values *[]string
}

// withSettings gives a command that reads the workspace its flags: most are the languages' directives.
func (a *app) withSettings(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().BoolVar(&a.allPlaces, "all-places", false, "list every place of a fault, and not only the first")
	for _, l := range all.Languages {
		for _, d := range l.Directives {
			if d.Flag != "" {
				values := cmd.Flags().StringArrayP(d.Flag, d.Shorthand, nil, l.Name+": "+d.Help)
				a.settings = append(a.settings, settingFlag{l.Name + "_" + d.Noun, d, values})
			}
		}
	}
	return cmd
}

// directives returns what the setting flags say.
func (a *app) directives() []workspace.Directive {
	var directives []workspace.Directive
	for _, flag := range a.settings {
		for _, value := range *flag.values {
			if flag.spec.FromFlag != nil {
				value = flag.spec.FromFlag(value, a.dir)
			}
			directives = append(directives, workspace.Directive{Key: flag.key, Value: value, Dir: "."})
		}
	}
	return directives
}
