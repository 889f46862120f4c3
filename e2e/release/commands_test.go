package release

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

var (
	commandList = regexp.MustCompile(`(?m)^\w[\w ]* Commands:\n((?:  .*\n)+)`)
	// These two capture a shorthand, the name, the word for a value, and the help.
	cobraFlag   = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)( \S+)?  +(.*)`)
	gazelleFlag = regexp.MustCompile(`(?m)^  ()(-\w+)( \S+)?((?:\t.*|\n    \t.*)+)`)
	flagDefault = regexp.MustCompile(`\(default (.*)\)$`)
)

func commandsAreKept(t *testing.T, r *release) {
	w := testkit.NewWorkspace(t)
	released, today := surface{}, surface{}
	released.addCommand(w, r.nyala)
	today.addCommand(w, "nyala")
	released.keptIn(t, today, "command", "flag", "shorthand", "default", "value")
}

// addCommand adds what a command's --help shows, and the same for the commands below it.
func (s surface) addCommand(w *testkit.Workspace, program string, words ...string) {
	command := strings.Join(append([]string{"nyala"}, words...), " ")
	s["command "+command] = ""
	result := w.Run(program, slices.Concat(words, []string{"--help"})...).Passes()
	help := result.Stdout + result.Stderr

	flags := slices.Concat(cobraFlag.FindAllStringSubmatch(help, -1), gazelleFlag.FindAllStringSubmatch(help, -1))
	if len(flags) == 0 {
		w.T.Fatalf("no flag was found in: %s", result)
	}
	for _, match := range flags {
		shorthand, name, value, text := match[1], match[2], match[3], match[4]
		flag := name + " of " + command
		s["flag "+flag] = "a switch"
		if value != "" {
			s["flag "+flag] = "a flag with a value"
		}
		if shorthand != "" {
			s["shorthand "+shorthand+" of "+command] = name
		}
		if given := flagDefault.FindStringSubmatch(text); given != nil {
			s["default of "+flag] = given[1]
		}
		for _, choice := range choices(text) {
			s["value "+choice+" of "+flag] = ""
		}
	}
	for _, list := range commandList.FindAllStringSubmatch(help, -1) {
		for line := range strings.Lines(list[1]) {
			s.addCommand(w, program, slices.Concat(words, strings.Fields(line)[:1])...)
		}
	}
}
