package run

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/nyala/nyala/internal/lang/lambdapi/project"
	"github.com/nyala/nyala/internal/lang/lambdapi/record"
	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
)

// messages turns what the checker prints into messages about the user's files.
type messages struct {
	*checking
	place    string // a position that had a line to itself, and waits for its text
	asserted bool   // the checker failed an assertion while it loaded an object
	unequal  bool   // it could not show two terms equal
	broke    bool   // a command of --confluence or --termination gave no verdict
}

var (
	progressPattern = regexp.MustCompile(`^(Start|End) checking "`)
	stagedPattern   = regexp.MustCompile(`((?:\./)?` + project.LibRootSuffix + `/.+?\.(?:lpo|lp|dk))([:"\] ]|$)`)
	positionPattern = regexp.MustCompile(`^\[(.+?\.(?:lp|dk)):(\d+):(\d+)[-:\d]*\] ?`)
	driverPattern   = regexp.MustCompile(`^\[(?:.*/)?` + driverRoot + `/d\.(?:lp|dk):[-:\d]*\] ?`)
	verdictPattern  = regexp.MustCompile(`^The (rewrite system |(confluence|termination) checker )`)
	unequalPattern  = regexp.MustCompile(`≡|[Uu]nif|[Cc]onvertible|Assertion failed\.|preserve typing|[Cc]annot solve`)
)

func (m *messages) rewrite(line string) (string, bool) {
	if progressPattern.MatchString(line) {
		return "", false
	}
	m.asserted = m.asserted || strings.Contains(line, "compile.ml") && strings.Contains(line, "Assert")
	m.unequal = m.unequal || unequalPattern.MatchString(line)
	place := ""
	if match := driverPattern.FindString(line); match != "" {
		place, line = m.pos().File+": ", line[len(match):]
	} else if match := positionPattern.FindStringSubmatch(line); match != nil {
		column, _ := strconv.Atoi(match[3]) // the checker counts from 0
		place, line = fmt.Sprintf("%s:%s:%d: ", m.unstage(match[1]), match[2], column+1), line[len(match[0]):]
	} else if match := verdictPattern.FindStringSubmatch(line); match != nil {
		place, m.broke = m.pos().File+": ", match[2] != ""
	} else if strings.HasPrefix(line, "Uncaught [") && m.place == "" {
		place = m.pos().File + ": "
	}
	if place != "" {
		m.place = place
	}
	if line == "" && m.place != "" {
		return "", false
	}
	line, m.place = m.place+m.unstage(line), ""
	return line, true
}

// unstage replaces the staged files in a text by the real ones.
func (m *messages) unstage(text string) string {
	return stagedPattern.ReplaceAllStringFunc(text, func(found string) string {
		match := stagedPattern.FindStringSubmatch(found)
		file, _ := m.job.Unstage(m.dir, match[1])
		return file + match[2]
	})
}

// finish explains the failures that come from checking modules one by one.
func (m *messages) finish(failed bool) {
	if m.place != "" {
		fmt.Fprintln(m.job.Output, m.place)
	}
	if !failed {
		return
	}
	if m.asserted {
		if dep := m.dependencyWith(func(t scan.Traits) bool { return t.String }); dep != nil {
			m.hint("this checker cannot load a string literal before the builtin String: make \"require %s;\" the first require of %s", dep.Module, m.pos())
		}
	}
	if m.unequal && !m.Traits.Eta {
		if dep := m.dependencyWith(func(t scan.Traits) bool { return t.Eta }); dep != nil {
			m.hint("%s turns eta_equality on, but an object does not pass that on: if %s needs it, add the line: flag \"eta_equality\" on;",
				m.job.Show(dep.Src.Path), m.pos())
		}
	}
	if m.broke {
		m.hint("its command sees only the files of the workspace that it names; name others in a comment, as in './judge.sh # rules.txt'")
		if m.record.Label != "" {
			m.hint("under Bazel, a program that is not the system's must be among the toolchain's tools: --repo_env=LAMBDAPI_TOOLS=NAME")
		} else {
			m.hint("a program outside the workspace must be on PATH, or have an absolute path")
		}
	}
	if m.Why3 && m.record.Checker.Why3Config == "" {
		m.hint("the why3 tactic knows no prover: run \"why3 config detect\"; under Bazel, the target needs why3 = True, which Gazelle writes")
	}
}

func (m *messages) hint(format string, args ...any) {
	fmt.Fprintf(m.job.Output, "  hint: "+format+"\n", args...)
}

// dependencyWith returns the first module of the closure whose traits pass a test, or nil.
func (m *messages) dependencyWith(test func(scan.Traits) bool) *record.Module {
	for _, p := range slices.Sorted(maps.Keys(m.closure)) {
		var t scan.Traits
		if data, err := os.ReadFile(m.closure[p].Traits); err == nil && json.Unmarshal(data, &t) == nil && test(t) {
			return m.closure[p]
		}
	}
	return nil
}
