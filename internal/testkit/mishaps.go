package testkit

import (
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/plan"
)

// A mishap is something that happens to nyala-out between two builds, and must change no verdict and no output.
type mishap func(w *Workspace, e *editor)

var mishaps = []mishap{scrambleDates, buildPart, damageOutput, damageCache, unpackAgain, damageState}

// suffer lets some mishaps happen. The step spreads their kinds over a short series.
func (w *Workspace) suffer(e *editor, step int) {
	if !w.exists(plan.Out(plan.EntryFile)) {
		return
	}
	for n := range e.pick(3, "mishaps") {
		kind := (e.pick(len(mishaps), "mishap") + step + n) % len(mishaps)
		e.t.Logf("mishap %d", kind)
		mishaps[kind](w, e)
	}
}

// outFiles lists the regular files of nyala-out that keep accepts by their paths in it, but for the program.
func (w *Workspace) outFiles(keep func(rel string) bool) (files []string) {
	w.must(fs.WalkDir(os.DirFS(w.Path(plan.OutDir)), ".", func(rel string, e fs.DirEntry, err error) error {
		if err == nil && e.Type().IsRegular() && rel != plan.RunnerFile && keep(rel) {
			files = append(files, w.Path(plan.Out(rel)))
		}
		return err
	}))
	return files
}

func anyFile(string) bool { return true }

// scrambleDates gives all files one date, or each its own in the past or the future.
func scrambleDates(w *Workspace, e *editor) {
	random, spread := rand.New(rand.NewPCG(uint64(e.pick(1000, "dates")), 0)), []int64{1, 1e8, 4e9}[e.pick(3, "spread")]
	for _, file := range w.outFiles(anyFile) {
		date := time.Unix(1e9+random.Int64N(spread), 0)
		w.must(os.Chtimes(file, date, date))
	}
}

func buildPart(w *Workspace, e *editor) {
	m := e.Modules[e.pick(len(e.Modules), "part")]
	w.Nyala("build", e.Packages[m.Package].Dir+"/"+m.Name)
}

func damageOutput(w *Workspace, e *editor) {
	w.damage(e, 1, func(rel string) bool { return rel[0] != '.' && rel != plan.EntryFile })
}

func damageCache(w *Workspace, e *editor) {
	w.damage(e, 20, func(rel string) bool { return strings.HasPrefix(rel, plan.StateDir+"/cache/") })
}

func damageState(w *Workspace, e *editor) {
	w.damage(e, 3, func(rel string) bool {
		return strings.HasPrefix(rel, plan.StampDir) || slices.Contains([]string{"ledger", "verdict", "sources", "records"}, path.Base(rel))
	})
}

// damage deletes, cuts short or alters some files. An altered one keeps its size and its date.
func (w *Workspace) damage(e *editor, count int, keep func(rel string) bool) {
	files := w.outFiles(keep)
	random := rand.New(rand.NewPCG(uint64(e.pick(1000, "damage")), 0))
	for _, i := range random.Perm(len(files))[:min(count, len(files))] {
		data, err := os.ReadFile(files[i])
		date := time.Unix(0, host.StampOf(files[i]).Modified)
		switch how := random.IntN(4); {
		case how == 0 || len(data) == 0:
			w.must(errors.Join(err, os.Remove(files[i])))
			continue
		case how == 1:
			data = data[:len(data)/2]
		default:
			data[random.IntN(len(data))] ^= 1
		}
		w.must(errors.Join(os.WriteFile(files[i], data, 0o666), os.Chtimes(files[i], date, date)))
	}
}

// unpackAgain replaces each file by a copy with its date, in any order, as restoring an archive does.
func unpackAgain(w *Workspace, e *editor) {
	files := w.outFiles(anyFile)
	for _, i := range rand.New(rand.NewPCG(uint64(e.pick(1000, "order")), 0)).Perm(len(files)) {
		date := time.Unix(0, host.StampOf(files[i]).Modified)
		w.must(errors.Join(atomicfile.Copy(files[i], files[i]), os.Chtimes(files[i], date, date)))
	}
}
