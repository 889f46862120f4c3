package outdir

import (
	"crypto/sha256"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/nyala/nyala/internal/host"
)

// A judge gives the keys of steps: digests of all that each would read now.
// The audit and the runner use the same one, and differ in how they come by the digests of built files.
type judge struct {
	tables
	built  func(file string) (reading, error)
	groups map[string]reading
	// seen is told of each node that counts for a key. It may be nil.
	seen func(*node)
}

// A reading is a digest, and whether it may still change, as a step below it is not done.
type reading struct {
	digest string
	open   bool
}

// tables are the plan, and the digests of its sources.
type tables struct{ records, sources *recordReader }

func (j *judge) key(n *node) (key reading, err error) {
	if j.seen != nil {
		j.seen(n)
	}
	text := append(make([]byte, 0, 256), n.shape...)
	for _, file := range n.sources {
		digest, err := j.sources.lookup(file)
		if err != nil {
			return key, err
		}
		text = append(text, digest...)
	}
	add := func(names []string, read func(string) (reading, error)) {
		for i := 0; i < len(names) && err == nil; i++ {
			var part reading
			part, err = read(names[i])
			text, key.open = append(append(text, byte(len(part.digest))), part.digest...), key.open || part.open
		}
	}
	add(n.built, j.built)
	if add(n.groups, j.group); err != nil {
		return reading{}, err
	}
	sum := sha256.Sum256(text)
	key.digest = string(sum[:])
	return key, nil
}

func (j *judge) group(id string) (reading, error) {
	key, known := j.groups[id]
	if known && key.digest == "" {
		return key, errDamaged // it holds itself
	} else if known {
		return key, nil
	}
	j.groups[id] = key
	n, err := j.records.node(id)
	if err == nil {
		key, err = j.key(n)
	}
	j.groups[id] = key
	return key, err
}

// digestOf stands for an output: a file's bytes and whether it is a program, or all below a directory.
// It is empty if the output cannot be read.
func digestOf(output string) string {
	switch s := host.StampOf(output); {
	case s.IsFile():
		sum, err := host.Hash(output)
		if err != nil {
			return ""
		}
		return string(append(sum[:], byte(s.Mode&0o100)))
	case s.IsDir():
		entries, err := os.ReadDir(output)
		if err != nil {
			return ""
		}
		var text []byte
		for _, e := range entries {
			digest := "link"
			if e.Type()&fs.ModeSymlink == 0 {
				digest = digestOf(filepath.Join(output, e.Name()))
			}
			text = appendList(text, []string{e.Name(), digest})
		}
		sum := sha256.Sum256(text)
		return string(sum[:])
	}
	return ""
}
