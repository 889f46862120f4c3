package generate

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/cache"
	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// A Maker runs recipes while a workspace is read, unless their outputs are there already or in a cache.
type Maker struct {
	Dir      string       // absolute; holds the made files at their paths
	Cache    *cache.Cache // may be nil
	View     diag.View
	Messages io.Writer
	// OnlyLook has it use the outputs that are up to date, and make none.
	OnlyLook bool

	mu sync.Mutex
}

// stampDir holds, for each recipe, its key and the digests of its outputs. No made file is hidden.
const stampDir = ".stamps"

// Place returns where a made file lies.
func (m *Maker) Place(file string) string { return filepath.Join(m.Dir, filepath.FromSlash(file)) }

func (m *Maker) stampFile(r *workspace.Recipe) string {
	return filepath.Join(m.Dir, stampDir, fmt.Sprintf("%x", sha256.Sum256([]byte(r.Outputs[0]))))
}

// Make brings the outputs of a recipe up to date.
func (m *Maker) Make(ws *workspace.Workspace, r *workspace.Recipe) bool {
	defer func() {
		for _, file := range r.Outputs {
			ws.Host.Stat(m.Place(file))
			ws.Host.Pin(m.Place(file))
		}
	}()
	var printed bytes.Buffer
	env := environment(ws, r)
	key, err := keyOf(ws, r, env)
	if err == nil {
		if kept, _ := os.ReadFile(m.stampFile(r)); bytes.Equal(kept, stampOf(key, m.Dir, r)) {
			return true
		} else if m.OnlyLook {
			return false
		}
		err = m.renew(ws, r, key, env, &printed)
	}
	if err == nil {
		return true
	}
	// The cause may lie in something that we have not looked at, so the next build tries again.
	ws.Host.Doubt()
	diag.Print(&printed, err, step.ErrFailed)
	fault := ws.Diags.Errorf(r.Pos, "making %s failed", strings.Join(r.Outputs, ", ")).For(r.Outputs...)
	lines := strings.Split(strings.TrimSpace(strings.ReplaceAll(printed.String(), "nyala: error: ", "")), "\n")
	fault.Notes = lines[max(0, len(lines)-maxLinesShown):]
	if text := printed.String(); strings.Contains(text, "No such file") || strings.Contains(text, "No rule") {
		fault.Hintf("the command sees only its inputs, which are: %s", cmp.Or(strings.Join(r.Inputs[:min(len(r.Inputs), maxLinesShown)], " "), "none"))
	}
	return false
}

const maxLinesShown = 40

func environment(ws *workspace.Workspace, r *workspace.Recipe) (env []string) {
	for _, name := range slices.Concat(Variables, r.Env) {
		if value := ws.Host.Getenv(name); value != "" {
			env = append(env, name+"="+value)
		}
	}
	return env
}

func keyOf(ws *workspace.Workspace, r *workspace.Recipe, env []string) (string, error) {
	var tools []string
	for _, word := range r.Words {
		if !strings.Contains(word, "/") {
			if tool := ws.Host.LookPath(word); tool != "" {
				tools = append(tools, ws.Host.Fingerprint(tool))
			}
		} else if filepath.IsAbs(word) && ws.Host.Executable(word) != "" {
			tools = append(tools, ws.Host.Fingerprint(word))
		}
	}
	h := sha256.New()
	fmt.Fprintf(h, "generate 1 %q %q %q %q %q %q\n", r.Dir, r.Command, r.Outputs, r.Files, env, tools)
	for _, file := range r.Inputs {
		digest, err := ws.Digest(file)
		if err != nil {
			return "", fmt.Errorf("%s: %w", file, err)
		}
		ws.Host.Pin(ws.Abs(file))
		fmt.Fprintf(h, "%q %x\n", file, digest)
	}
	return hex.EncodeToString(h.Sum(nil)), nil
}

// stampOf returns what a stamp must say to vouch for the outputs below a directory as they are.
func stampOf(key, dir string, r *workspace.Recipe) []byte {
	text := []byte(key)
	for _, file := range r.Outputs {
		digest, err := host.Hash(filepath.Join(dir, filepath.FromSlash(file)))
		text = fmt.Appendf(text, " %x %t", digest, err == nil)
	}
	return text
}

// renew restores the outputs, or runs the command.
func (m *Maker) renew(ws *workspace.Workspace, r *workspace.Recipe, key string, env []string, printed *bytes.Buffer) error {
	for _, file := range r.Outputs {
		if err := os.RemoveAll(m.Place(file)); err != nil {
			return err
		}
	}
	restored := m.Cache != nil && m.Cache.Has(key) && step.Run(context.Background(), step.Config{}, func(job *step.Job) error {
		stamp, err := m.Cache.Get(key, job.Scratch)
		if err != nil || !bytes.Equal(stamp, stampOf(key, job.Scratch, r)) {
			return step.ErrFailed
		}
		for _, file := range r.Outputs {
			err = errors.Join(err, job.Publish(file, m.Place(file)))
		}
		return err
	}) == nil
	if !restored {
		m.say(fmt.Sprintf("generate %s, by the rule at %s\n", diag.Printable(strings.Join(r.Outputs, " ")), m.View.Place(r.Pos)))
		if err := m.run(ws, r, env, printed); err != nil {
			return err
		}
		m.say(printed.String())
	}
	stamp := stampOf(key, m.Dir, r)
	if m.Cache != nil && !restored {
		_ = m.Cache.Put(key, stamp, os.DirFS(m.Dir), r.Outputs) // the steps report a cache that does not work
	}
	_, err := atomicfile.Write(m.stampFile(r), stamp)
	return err
}

func (m *Maker) run(ws *workspace.Workspace, r *workspace.Recipe, env []string, printed io.Writer) error {
	record := &Record{Dir: r.Dir, Command: r.Command, Files: r.Files}
	var places []string
	for _, file := range r.Inputs {
		record.Inputs, places = append(record.Inputs, step.File{Path: file, Real: ws.Abs(file)}), append(places, ws.Abs(file))
	}
	for _, file := range r.Outputs {
		record.Outputs = append(record.Outputs, step.File{Path: file, Real: m.Place(file)})
	}
	before := host.StampsOf(places)
	// The scratch directory lies outside the workspace, where make and dune find nothing of it by looking upwards.
	config := step.Config{Output: printed, Env: append(step.Environ(step.Inherited), env...)}
	if err := step.Run(context.Background(), config, func(job *step.Job) error { return run(job, record) }); err != nil {
		return err
	}
	for i, file := range r.Inputs {
		now, err := host.Hash(places[i])
		if keyed, _ := ws.Digest(file); err != nil || now != keyed {
			return fmt.Errorf("%s changed meanwhile; build again", file)
		}
	}
	if host.StampsOf(places) != before {
		return errors.New("an input changed meanwhile; build again")
	}
	return nil
}

func (m *Maker) say(text string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	fmt.Fprint(m.Messages, text)
}

// Sweep removes the files that no recipe of a workspace has made, and the directories that it leaves empty.
func (m *Maker) Sweep(ws *workspace.Workspace) error {
	wanted := map[string]bool{}
	for _, r := range ws.UsedRecipes() {
		wanted[m.stampFile(r)] = r.Made()
		for _, file := range r.Outputs {
			wanted[m.Place(file)] = r.Made()
		}
	}
	var all []string
	err := filepath.WalkDir(m.Dir, func(file string, e fs.DirEntry, err error) error {
		if err == nil && e.IsDir() {
			all = append(all, file)
		} else if err == nil && !wanted[file] {
			err = os.Remove(file)
		}
		return err
	})
	for _, dir := range slices.Backward(all) {
		_ = os.Remove(dir) // it fails for one that holds something
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}
