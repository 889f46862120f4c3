package progress

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/nyala/nyala/internal/diag"
)

// A screen is the part at the bottom of a terminal that is drawn again and again.
type screen struct {
	lines []string
}

// maxRunning is how many steps it lists.
const maxRunning = 12

func (d *Display) draw() {
	width, height := size(d.Terminal)
	shown := min(len(d.running), maxRunning, max(height-2, 0))
	lines := []string{d.count()}
	if len(d.failed) > 0 {
		lines[0] += fmt.Sprintf(" %d failed", len(d.failed))
	}
	for _, s := range d.running[:shown] {
		lines = append(lines, fit(fmt.Sprintf("%6s  %s ", time.Since(s.start).Truncate(time.Second), s.Action), diag.Printable(s.Subject), width-1))
	}
	if more := len(d.running) - shown; more > 0 {
		lines[0] += fmt.Sprintf(" and %d more running", more)
	}
	if lines[0] = fit("", lines[0], width-1); !slices.Equal(lines, d.lines) {
		fmt.Fprint(d.Out, d.erasing()+strings.Join(lines, "\n")+"\n")
		d.lines = lines
	}
}

// fit cuts the start off a name, so that the line does not wrap. Any letter that is not ASCII is given two columns.
func fit(before, name string, width int) string {
	letters, room := []rune(name), width-len(before)
	for i, r := range slices.Backward(letters) {
		if room--; r >= utf8.RuneSelf {
			room--
		}
		if room < 0 {
			return before[:min(len(before), max(width, 0))] + string(letters[i+1:])
		}
	}
	return before + name
}

func (d *Display) erasing() string {
	if len(d.lines) == 0 {
		return ""
	}
	return fmt.Sprintf("\r\x1b[%dA\x1b[J", len(d.lines))
}

func (d *Display) erase() {
	fmt.Fprint(d.Out, d.erasing())
	d.lines = nil
}

// print writes above the screen.
func (d *Display) print(format string, args ...any) {
	d.erase()
	fmt.Fprintf(d.Out, format, args...)
}

// IsTerminal reports whether a file is a terminal that can move its cursor.
func IsTerminal(f *os.File) bool {
	width, _ := size(f)
	return width > 0 && os.Getenv("TERM") != "dumb"
}
