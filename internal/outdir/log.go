package outdir

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/rogpeppe/go-internal/lockedfile"
	"github.com/nyala/nyala/internal/workspace"
)

// A stepLog takes what a step prints. Its file is also the lock that keeps two Ninjas from running one step at once,
// and tells what a step that was killed had printed.
type stepLog struct {
	file *lockedfile.File
	root string
	text bytes.Buffer
}

// maxLog is how much is kept of what a step prints. Half of it is the start, and half the end.
const maxLog = 16 << 20

// rootMark stands for the workspace root, and the separator after it, in a log that is kept.
const rootMark = "\x00/"

func (d *Dir) logFile(id string) string { return d.path(tempDir + "/" + id + ".log") }

func (d *Dir) openLog(id string) (*stepLog, error) {
	for {
		f, err := lockedfile.OpenFile(d.logFile(id), os.O_RDWR|os.O_CREATE|os.O_TRUNC, 0o666)
		if errors.Is(err, fs.ErrNotExist) {
			if err = os.MkdirAll(d.path(tempDir), 0o777); err == nil {
				continue
			}
		}
		if err != nil {
			return nil, err
		}
		// The run that we waited for has removed the file that we now hold.
		held, errHeld := f.Stat()
		named, err := os.Stat(f.Name())
		if errHeld == nil && err == nil && os.SameFile(held, named) {
			return &stepLog{file: f, root: d.root + string(filepath.Separator)}, nil
		}
		if err := cmp.Or(errHeld, f.Close()); err != nil {
			return nil, err
		}
	}
}

func (l *stepLog) Write(p []byte) (int, error) {
	if l.text.Write(p); l.text.Len() < maxLog/2 {
		_, _ = l.file.Write(p) // it serves only if we are killed
	} else if text := l.text.Bytes(); len(text) > maxLog+maxLog/2 {
		end := append([]byte("\nnyala: some of the output is left out here\n"), text[len(text)-maxLog/2:]...)
		l.text.Truncate(maxLog / 2)
		l.text.Write(end)
	}
	return len(p), nil
}

// Reset forgets what the step has printed.
func (l *stepLog) Reset() {
	l.text.Reset()
	_ = l.file.Truncate(0) // as in Write
	_, _ = l.file.Seek(0, io.SeekStart)
}

func (l *stepLog) portable() string { return strings.ReplaceAll(l.text.String(), l.root, rootMark) }

func (l *stepLog) replay(portable string) {
	l.text.WriteString(strings.ReplaceAll(portable, rootMark, l.root))
}

func (l *stepLog) close() {
	_, _ = os.Remove(l.file.Name()), l.file.Close() // the next refresh clears what is left
}

// showLog spells the paths of a log from the directory that the user is in.
func (d *Dir) showLog(portable string) string {
	const separator = string(filepath.Separator)
	from := workspace.Rel(d.root, d.view.Dir)
	if !workspace.Inside(from) {
		return strings.ReplaceAll(portable, rootMark, workspace.Rel(d.view.Dir, d.root)+"/")
	}
	var pairs []string
	up := ""
	for ; from != "."; from, up = path.Dir(from), up+".."+separator {
		pairs = append(pairs, rootMark+filepath.FromSlash(from)+separator, up)
	}
	return strings.NewReplacer(append(pairs, rootMark, up)...).Replace(portable)
}
