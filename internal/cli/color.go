package cli

import (
	"io"
	"os"
	"regexp"
)

// colorize returns a writer that colours the severity of messages, if f is a terminal that wants it.
func colorize(f *os.File) io.Writer {
	info, err := f.Stat()
	if err != nil || info.Mode()&os.ModeCharDevice == 0 || os.Getenv("NO_COLOR") != "" || os.Getenv("TERM") == "dumb" {
		return f
	}
	return colorWriter{f}
}

type colorWriter struct{ to io.Writer }

func (w colorWriter) Write(p []byte) (int, error) {
	colors := map[string]string{": error:": "31", ": warning:": "35"}
	colored := regexp.MustCompile(`: (error|warning):`).ReplaceAllFunc(p, func(word []byte) []byte {
		return []byte(": \x1b[1;" + colors[string(word)] + "m" + string(word[2:]) + "\x1b[0m")
	})
	_, err := w.to.Write(colored)
	return len(p), err
}
