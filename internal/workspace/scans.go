package workspace

import (
	"encoding/binary"
	"reflect"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/parallel"
)

// Scan reads sources in parallel, and returns what scan makes of each. A generated file gives the zero value.
// The data is valid only during the call. It is nil if the file cannot be read, and comes with a fault of its encoding.
//
// scan must depend on nothing but its arguments, and return all that it finds, its faults too. It is not called for a file
// whose scan is remembered. While an edit changes nothing in the result but places, the plan is not made again.
func Scan[T any](w *Workspace, files []string, scan func(file string, data []byte, fault *diag.Diagnostic) T) []T {
	results := make([]T, len(files))
	kept := make([]memo, len(files))
	parallel.Workers(len(files), func() func(int) {
		var r sourceReader
		var e encoder
		return func(i int) {
			file, result := files[i], reflect.ValueOf(&results[i]).Elem()
			if w.Generated(file) {
				return
			}
			if kept[i] = w.recall(file); kept[i] != "" {
				kept[i].decode(file, result)
				return
			}
			r.read(w, file, func(text sourceText) {
				if results[i] = scan(file, text.data, text.fault); !w.options.Digests || text.fault != nil {
					return
				}
				// A scan with a fault is not kept, so that the fault is reported after each edit.
				e = encoder{outline: e.outline[:0], places: e.places[:0]}
				if e.value(result); !e.faulty {
					kept[i] = newMemo(text, &e)
					w.Host.SetOutline(w.Abs(file), kept[i].outline())
				}
			})
		}
	})
	w.mu.Lock()
	defer w.mu.Unlock()
	for i, m := range kept {
		if m != "" {
			w.scans = append(append(binary.AppendVarint(w.scans, int64(len(files[i]))), files[i]...), binary.AppendVarint(nil, int64(len(m)))...)
			w.scans = append(w.scans, m...)
		}
	}
	return results
}

// A memo is a file's stamp, digest and outline, the length of its scan's places, those, and the rest of the scan.
type memo string

const (
	digestAt  = host.StampSize
	outlineAt = digestAt + len(Digest{})
	placesAt  = outlineAt + len(host.Outline{})
)

func newMemo(text sourceText, e *encoder) memo {
	outline := host.OutlineOf(e.outline)
	b := text.stamp.AppendTo(make([]byte, 0, placesAt+binary.MaxVarintLen64+len(e.places)+len(e.outline)))
	b = binary.AppendVarint(append(append(b, text.digest[:]...), outline[:]...), int64(len(e.places)))
	return memo(append(append(b, e.places...), e.outline...))
}

func (m memo) outline() host.Outline { return host.Outline([]byte(m[outlineAt:placesAt])) }

func (m memo) decode(file string, into reflect.Value) {
	rest := string(m[placesAt:])
	size := cutNumber(&rest)
	(&decoder{file: file, places: rest[:size], outline: rest[size:]}).value(into)
}

// recall returns the memo of a file that is as it was, and has the workspace take it for a reading.
func (w *Workspace) recall(file string) memo {
	m := w.memos[file]
	// A made file may have been made again since its stamp was confirmed.
	if m == "" || w.recipes[file] != nil || !w.Host.Recall(w.Abs(file), string(m[:digestAt]), m.outline()) {
		return ""
	}
	w.remember(file, Digest([]byte(m[digestAt:outlineAt])))
	return m
}

// Scans returns the scans that a later run of this program can be given in its Options.
// They hold only if the Host gives a snapshot.
func (w *Workspace) Scans() []byte { return w.scans }

func readMemos(scans string) map[string]memo {
	memos := make(map[string]memo, len(scans)/256)
	next := func() (field string) {
		size := cutNumber(&scans)
		field, scans = scans[:size], scans[size:]
		return field
	}
	for scans != "" {
		file := next()
		memos[file] = memo(next())
	}
	return memos
}
