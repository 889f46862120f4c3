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

// Ask runs a tool for a fact about itself, such as its version, and returns what it prints.
// The answer is kept in the user's cache directory until the tool or one of the named
// environment variables changes: starting a compiler costs as much as scanning a large library.
func (h *Host) Ask(tool string, args, variables []string) (string, error) {
	key := append([]string{h.Fingerprint(tool)}, args...)
	for _, name := range variables {
		key = append(key, name+"="+h.Getenv(name))
	}
	// A script can pass the question on to a program that we know nothing of.
	ask := func() ([]byte, error) {
		ctx, cancel := context.WithTimeout(context.Background(), askTimeout)
		defer cancel()
		var stderr bytes.Buffer
		cmd := exec.CommandContext(ctx, tool, args...)
		cmd.Stderr = &stderr
		answer, err := cmd.Output()
		if err != nil {
			return nil, fmt.Errorf("%s %s: %w: %s", tool, strings.Join(args, " "), err, bytes.TrimSpace(stderr.Bytes()))
		}
		return answer, nil
	}
	if isScript(tool) {
		answer, err := ask()
		return string(answer), err
	}
	answer, err := Remembered(strings.Join(key, "\x00"), ask)
	return string(answer), err
}

// Remembered returns what compute gave for the same key before, from the user's cache directory,
// or else calls it. The key must hold all that the result depends on.
func Remembered(key string, compute func() ([]byte, error)) ([]byte, error) {
	dir, err := os.UserCacheDir()
	if err != nil {
		return compute()
	}
	file := filepath.Join(dir, "nyala", fmt.Sprintf("%x", sha256.Sum256([]byte(key))))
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
