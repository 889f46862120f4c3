package run

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/nyala/nyala/internal/lang/lambdapi/project"
)

// messages turns what the checker prints into messages about the user's files.
type messages struct {
	*checking
	place      string         // a position that had a line to itself, and waits for its text
	echoes     map[string]int // the lines that the checker will print for our insertions
	unloadable bool           // it failed an assertion while it loaded an object
	untyped    bool           // it met a term with no type
	noProver   bool
	broke      bool // a command of --confluence or --termination gave no verdict
}

func (c *checking) newMessages() *messages {
	m := &messages{checking: c, echoes: map[string]int{}}
	for _, in := range c.insertions {
		m.echoes[strings.TrimSuffix(in.text, ";")]++
	}
	return m
}

// lazily spares the steps that print nothing of note the compiling of a pattern.
func lazily(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

var (
	stagedPattern   = lazily(`((?:\./)?` + project.LibRootSuffix + `/.+?\.(?:lpo|lp|dk))([:"\] ]|$)`)
	positionPattern = lazily(`^\[(.+?\.(?:lp|dk)):(\d+):(\d+)[-:\d]*\] ?`)
	driverPattern   = lazily(`^\[(?:.*/)?` + driverRoot + `\.(?:lp|dk):[-:\d]*\] ?`)
	verdictPattern  = lazily(`^The (rewrite system |(confluence|termination) checker )`)
)

func (m *messages) rewrite(line string) (string, bool) {
	colour := ""
	if end := strings.IndexByte(line, 'm'); end > 0 && strings.HasPrefix(line, "\x1b[") {
		colour, line = line[:end+1], line[end+1:]
	}
	if strings.HasPrefix(line, `Start checking "`) || strings.HasPrefix(line, `End checking "`) {
		return "", false
	} else if m.echoes[line] > 0 {
		m.echoes[line]--
		return "", false
	}
	asserted := strings.Contains(line, "Assert") && strings.Contains(line, ".ml")
	m.unloadable = m.unloadable || asserted && strings.Contains(line, "compile.ml")
	m.untyped = m.untyped || asserted || strings.Contains(line, "KIND")
	m.noProver = m.noProver || strings.Contains(line, "prover")
	place := ""
	if match := driverPattern().FindString(line); match != "" {
		place, line = m.pos().File+": ", line[len(match):]
	} else if match := positionPattern().FindStringSubmatch(line); match != nil {
		file := m.unstage(match[1])
		row, _ := strconv.Atoi(match[2])
		column, _ := strconv.Atoi(match[3])
		if file == m.pos().File {
			column = m.column(row, column)
		}
		place, line = fmt.Sprintf("%s:%d:%d: ", file, row, column+1), line[len(match[0]):]
	} else if match := verdictPattern().FindStringSubmatch(line); match != nil {
		place, m.broke = m.pos().File+": ", match[2] != ""
	} else if driver := " for [" + m.driver + "]"; strings.Contains(line, driver) {
		place, line = m.pos().File+": ", strings.Replace(line, driver, "", 1)
	} else if strings.HasPrefix(line, "Uncaught [") && m.place == "" {
		place = m.pos().File + ": "
	}
	if place != "" {
		m.place = place
	}
	if line == "" && m.place != "" {
		m.place += colour
		return "", false
	}
	line, m.place = m.place+colour+m.unstage(line), ""
	return line, true
}

// unstage replaces the staged files in a text by the real ones.
func (m *messages) unstage(text string) string {
	return stagedPattern().ReplaceAllStringFunc(text, func(found string) string {
		match := stagedPattern().FindStringSubmatch(found)
		file, _ := m.job.Unstage(m.dir, match[1])
		return file + match[2]
	})
}

// finish explains the failures that come from how a step is staged.
func (m *messages) finish(failed bool) {
	if m.place != "" {
		fmt.Fprintln(m.job.Output, m.place)
	}
	if !failed {
		return
	}
	if m.broke {
		m.hint("its command sees only the files of the workspace that it names; name others in a comment, as in './judge.sh # rules.txt'")
		if m.record.Label != "" {
			m.hint("under Bazel, a program that is not the system's must be among the toolchain's tools: --repo_env=LAMBDAPI_TOOLS=NAME")
		} else {
			m.hint("a program outside the workspace must be on PATH, or have an absolute path")
		}
	}
	if m.noProver && (m.Why3 || len(m.fromSource) > 0) && m.record.Checker.Why3Config == "" {
		m.hint(`the why3 tactic knows no prover: run "why3 config detect"; under Bazel, the target needs why3 = True`)
	}
}

func (m *messages) hint(text string) { fmt.Fprintln(m.job.Output, "  hint:", text) }
