package outdir

import (
	"crypto/sha256"
	"encoding/binary"
	"hash/crc32"
	"io/fs"
	"os"
	"slices"
	"sync/atomic"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/parallel"
	"github.com/nyala/nyala/internal/plan"
)

// The ledger remembers what an audit found in the stamps and outputs, by what the file system said of them.
// It only spares the reading: without it every output is hashed again.

// A sight stands for what the file system says of a step's stamp and outputs.
type sight struct {
	sum     [16]byte
	newest  int64 // the last change of an output
	stamped int64 // the last change of the stamp; zero if there is none
}

// A finding is what is in those files.
type finding struct {
	sight   string
	key     string   // that of the stamp, if it vouches for the outputs
	digests []string // of the outputs as they are
}

// sights looks at every stamp and output. It reports whether a further change to any of them would show.
func (d *Dir) sights() (all []sight, settled bool) {
	entries := d.Entries()
	all = make([]sight, len(entries))
	var unsettled atomic.Bool
	_ = host.StampsBelow(d.path("."), func(stampOf func(string) host.Stamp) { // with no directory nothing is there
		parallel.For(len(entries), func(i int) {
			s := stampOf(plan.Stamp(entries[i].ID))
			text, last := s.AppendTo(append(make([]byte, 0, 256), entries[i].ID...)), s
			var see func(file string)
			see = func(file string) {
				out := stampOf(file)
				text, all[i].newest = out.AppendTo(append(text, file...)), max(all[i].newest, out.Changed)
				if out.Changed > last.Changed {
					last = out
				}
				if out.IsDir() {
					below, _ := os.ReadDir(d.path(file)) // then it has no digest either
					for _, e := range below {
						if e.Type()&fs.ModeSymlink == 0 {
							see(file + "/" + e.Name())
						}
					}
				}
			}
			// What lies at the outputs of a step that has never passed counts as absent.
			if s.Exists() || stampOf(plan.Stamp(entries[i].ID)+retiredSuffix).Exists() {
				for _, out := range entries[i].outputs {
					see(out[len(plan.OutDir)+1:])
				}
			}
			sum := sha256.Sum256(text)
			all[i].sum, all[i].stamped = [16]byte(sum[:16]), s.Changed
			if !last.Settled() {
				all[i].sum = [16]byte{}
				unsettled.Store(true)
			}
		})
	})
	return all, !unsettled.Load()
}

// findings reads the stamps and outputs that the ledger does not know in their present state.
func (d *Dir) findings(sights []sight) []finding {
	entries := d.Entries()
	known := make(map[string]finding, len(entries))
	for r := newListReader(d.readSealed(ledgerFile)); r.more(); {
		if list := r.next(); len(list) >= 2 {
			known[list[0]] = finding{list[0], list[1], list[2:]}
		}
	}
	all := make([]finding, len(entries))
	parallel.For(len(entries), func(i int) {
		e, f := &entries[i], &all[i]
		var ok bool
		if *f, ok = known[string(sights[i].sum[:])]; ok && len(f.digests) == len(e.outputs) {
			return
		}
		*f = finding{digests: make([]string, len(e.outputs))}
		if sights[i].sum != [16]byte{} {
			f.sight = string(sights[i].sum[:])
		}
		for n, out := range e.outputs {
			if sights[i].newest != 0 {
				f.digests[n] = digestOf(d.abs(out))
			}
		}
		if sights[i].stamped == 0 {
			return
		}
		if s := readStamp(d.stampFile(e.ID)); s != nil && slices.Equal(s.outputs, e.outputs) && slices.Equal(s.digests, f.digests) && !slices.Contains(f.digests, "") {
			f.key = s.key
		}
	})
	return all
}

func (d *Dir) writeLedger(findings []finding) error {
	b := make([]byte, 0, 160*len(findings))
	for _, f := range findings {
		if f.sight != "" {
			b = appendList(b, append([]string{f.sight, f.key}, f.digests...))
		}
	}
	return d.writeSealed(ledgerFile, b)
}

// writeSealed writes a state file with a checksum, without which readSealed takes it to be empty.
func (d *Dir) writeSealed(file string, data []byte) error {
	_, err := atomicfile.Write(d.path(file), withChecksum(data))
	return err
}

func withChecksum(data []byte) []byte {
	return binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
}

func (d *Dir) readSealed(file string) []byte {
	data, _ := os.ReadFile(d.path(file))
	if end := len(data) - crc32.Size; end >= 0 && binary.LittleEndian.Uint32(data[end:]) == crc32.ChecksumIEEE(data[:end]) {
		return data[:end]
	}
	return nil
}
