package workspace

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"unicode/utf8"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/parallel"
)

// A Digest stands for the contents of a file.
type Digest [sha256.Size]byte

// A sourceText is a file as it was read. With a fault of encoding, it has the data too.
type sourceText struct {
	data   []byte
	fault  *diag.Diagnostic
	stamp  host.Stamp
	digest Digest // if the options ask for it
}

// A sourceReader reads one source after another into the same memory.
type sourceReader struct{ buffer []byte }

func (r *sourceReader) read(w *Workspace, file string, use func(sourceText)) {
	release := func() {}
	use(w.readText(file, MaxSourceSize, func(size int) []byte {
		if size > smallSource {
			release = reserve(size)
			return make([]byte, size)
		}
		if cap(r.buffer) <= size {
			r.buffer = make([]byte, 2*size)
		}
		return r.buffer[:size]
	}))
	release()
}

// Sift reads sources in parallel, for a look that Scan's result does not hold. The data is valid only during the call.
func (w *Workspace) Sift(files []string, look func(i int, data []byte, fault *diag.Diagnostic)) {
	parallel.Workers(len(files), func() func(int) {
		var r sourceReader
		return func(i int) {
			if !w.Generated(files[i]) {
				r.read(w, files[i], func(text sourceText) { look(i, text.data, text.fault) })
			}
		}
	})
}

// Peek returns the start of a file that is read only to tell what it is. It is empty if the file cannot be read.
func (w *Workspace) Peek(file string, limit int64) []byte {
	if w.unmade(file) {
		return nil
	}
	f, _, err := w.Host.Open(w.Abs(file))
	if err != nil {
		return nil
	}
	defer f.Close()
	data, _ := io.ReadAll(io.LimitReader(f, limit)) // what was read will do
	return data
}

// ReadSource reads one source. It reports a fault and returns false.
func (w *Workspace) ReadSource(file string) ([]byte, bool) {
	text := w.readText(file, MaxSourceSize, fresh)
	return w.reported(text.data, text.fault)
}

// ReadPackageFile reads a package or settings file. It reports a fault and returns false.
func (w *Workspace) ReadPackageFile(file string) ([]byte, bool) {
	return w.reported(w.TryPackageFile(file))
}

// TryPackageFile is ReadPackageFile for a file whose fault may turn out not to matter.
func (w *Workspace) TryPackageFile(file string) ([]byte, *diag.Diagnostic) {
	text := w.readText(file, MaxPackageFileSize, fresh)
	if excess := tooManyMarks(file, text.data); text.fault == nil && excess != nil {
		return nil, excess
	}
	return text.data, text.fault
}

func (w *Workspace) reported(data []byte, fault *diag.Diagnostic) ([]byte, bool) {
	if fault != nil {
		w.Diags.Add(fault)
		return nil, false
	}
	return data, true
}

func fresh(size int) []byte { return make([]byte, size) }

// readText reads a file into the memory that buffer gives.
func (w *Workspace) readText(file string, limit int64, buffer func(size int) []byte) sourceText {
	pos := diag.Pos{File: file}
	if !utf8.ValidString(file) {
		return sourceText{fault: diag.Errorf(pos, "the path is not UTF-8").Hintf("rename the file")}
	}
	if w.unmade(file) {
		return sourceText{}
	}
	f, stamp, err := w.Host.Open(w.Abs(file))
	if err != nil {
		return sourceText{fault: diag.Errorf(pos, "cannot read the file: %v", cause(err))}
	}
	defer f.Close()
	if stamp.Size > limit {
		return sourceText{fault: diag.Errorf(pos, "the file has %d bytes, and the limit is %d MiB", stamp.Size, limit>>20).
			Hintf("split it, or leave it out with an exclude directive")}
	}
	data := buffer(int(stamp.Size))
	n, err := io.ReadFull(f, data)
	if err != nil && !errors.Is(err, io.ErrUnexpectedEOF) && !errors.Is(err, io.EOF) {
		return sourceText{fault: diag.Errorf(pos, "cannot read the file: %v", cause(err))}
	}
	text := sourceText{data: data[:n], stamp: stamp}
	if w.options.Digests {
		text.digest = sha256.Sum256(text.data)
		w.remember(file, text.digest)
	}
	if isWide(text.data) {
		text.fault = diag.Errorf(pos, "the file is in UTF-16 or UTF-32, which the compiler cannot read").Hintf("save it as UTF-8")
	}
	return text
}

// isWide knows UTF-16 and UTF-32 by a byte order mark, or by a zero byte in the first character.
func isWide(data []byte) bool {
	return len(data) >= 2 && (bytes.HasPrefix(data, []byte("\xff\xfe")) || bytes.HasPrefix(data, []byte("\xfe\xff")) ||
		(data[0] == 0) != (data[1] == 0) || bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")))
}

// remember keeps the first digest of a file, which is that of the bytes that were scanned.
func (w *Workspace) remember(file string, d Digest) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if _, known := w.digests[file]; !known {
		w.digests[file] = d
	}
}

// Digest returns the digest of a file, reading it only if no scan has.
func (w *Workspace) Digest(file string) (Digest, error) {
	w.mu.Lock()
	d, known := w.digests[file]
	w.mu.Unlock()
	if known || w.unmade(file) {
		return d, nil
	}
	f, _, err := w.Host.Open(w.Abs(file))
	if err != nil {
		return d, cause(err)
	}
	defer f.Close()
	h := sha256.New()
	if _, err := io.Copy(h, f); err != nil {
		return d, fmt.Errorf("reading: %w", cause(err))
	}
	h.Sum(d[:0])
	w.remember(file, d)
	return d, nil
}

// Digests returns the digests of the files that have been read. No more may be read after it.
func (w *Workspace) Digests() map[string]Digest { return w.digests }

// cause drops the absolute path from an error whose message has a place already.
func cause(err error) error {
	if pathErr := (*fs.PathError)(nil); errors.As(err, &pathErr) {
		return pathErr.Err
	}
	return err
}
