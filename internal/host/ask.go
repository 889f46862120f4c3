package host

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/nyala/nyala/internal/atomicfile"
)

const askTimeout = time.Minute

// A Question asks a tool for a fact about itself, such as its version.
type Question struct {
	Tool      string
	Args      []string
	Variables []string // those of the environment that the answer may rest on
	// RestsOn returns the files that an answer rests on besides the tool, absent ones too. It may be nil.
	RestsOn func(answer string) []string
}

// Ask returns what a tool prints. Starting a compiler costs as much as scanning a large library,
// so the answer is kept in the user's cache directory, until anything that it rests on changes.
func (h *Host) Ask(q Question) (string, error) {
	key := append([]string{"answer", q.Tool}, q.Args...)
	for _, name := range append([]string{"LD_LIBRARY_PATH"}, q.Variables...) {
		key = append(key, name+"="+h.Getenv(name))
	}
	grounds := func(answer string) []byte {
		text := h.Stat(q.Tool).AppendTo([]byte(answer))
		if q.RestsOn != nil {
			for _, file := range q.RestsOn(answer) {
				text = h.Stat(file).AppendTo(append(text, file...))
				h.Pin(file)
			}
		}
		h.Pin(q.Tool)
		sum := sha256.Sum256(text)
		return sum[:]
	}
	// A script can pass the question on to a program that we know nothing of.
	file := ""
	if !isScript(q.Tool) {
		file = cacheFile(strings.Join(key, "\x00"))
	}
	if kept, err := os.ReadFile(file); err == nil && len(kept) >= sha256.Size {
		if answer := string(kept[sha256.Size:]); bytes.Equal(kept[:sha256.Size], grounds(answer)) {
			return answer, nil
		}
	}
	ctx, cancel := context.WithTimeout(context.Background(), askTimeout)
	defer cancel()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, q.Tool, q.Args...)
	cmd.Stderr = &stderr
	answer, err := cmd.Output()
	if kept := append(grounds(string(answer)), answer...); err == nil && file != "" {
		_, _ = atomicfile.Write(file, kept) // without a cache we only ask again
	} else if err != nil {
		return "", fmt.Errorf("%s %s: %w: %s", q.Tool, strings.Join(q.Args, " "), err, bytes.TrimSpace(stderr.Bytes()))
	}
	return string(answer), nil
}

// cacheFile returns the place of a key in the user's cache directory, or "" if there is none.
func cacheFile(key string) string {
	dir, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(dir, "nyala", fmt.Sprintf("%x", sha256.Sum256([]byte(key))))
}

// Remembered returns what compute gave for the same key before, from the user's cache directory,
// or else calls it. The key must hold all that the result depends on.
func Remembered(key string, compute func() ([]byte, error)) ([]byte, error) {
	file := cacheFile(key)
	if file == "" {
		return compute()
	}
	if kept, err := os.ReadFile(file); err == nil && len(kept) > 0 {
		return kept, nil
	}
	result, err := compute()
	if err == nil {
		_, _ = atomicfile.Write(file, result) // without a cache we only ask again
	}
	return result, err
}

func isScript(path string) bool {
	f, err := os.Open(path)
	if err != nil {
		return true
	}
	defer f.Close()
	var head [2]byte
	_, err = f.Read(head[:])
	return err != nil || string(head[:]) == "#!"
}
