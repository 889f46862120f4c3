package report

import (
	"bufio"
	"fmt"
	"strings"
	"unicode"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
)

var makeEscaper = strings.NewReplacer(" ", `\ `, "#", `\#`, "$", "$$", ":", `\:`, "*", `\*`, "?", `\?`, "[", `\[`, "|", `\|`)

// unsayable reports a character that make has no escape for in a rule, or one that differs between its two sides.
func unsayable(r rune) bool { return strings.ContainsRune(`\;=%`, r) || unicode.IsControl(r) }

func writeMake(w *bufio.Writer, loaded *lang.Loaded) error {
	var lines []string
	for _, part := range loaded.Parts {
		writer, ok := part.Sources.(lang.MakeWriter)
		if !ok {
			continue
		}
		for _, rule := range writer.MakeRules() {
			var sides [2]string
			for i, files := range [][]string{rule.Targets, rule.Prerequisites} {
				for _, file := range files {
					if strings.ContainsFunc(file, unsayable) {
						return diag.Errorf(diag.Pos{File: file}, "a Makefile cannot name this path").Hintf(`rename it without \ ; = and %%`)
					}
					sides[i] += " " + makeEscaper.Replace(file)
				}
			}
			lines = append(lines, strings.TrimPrefix(sides[0], " ")+":"+sides[1])
		}
	}
	for _, line := range lines {
		fmt.Fprintln(w, line)
	}
	return nil
}
