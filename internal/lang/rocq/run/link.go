package run

import (
	"errors"
	"fmt"
	"os"

	"github.com/nyala/nyala/internal/lang/rocq/record"
	"github.com/nyala/nyala/internal/lang/rocq/vo"
	"github.com/nyala/nyala/internal/step"
)

var errNoInterface = errors.New("a module that it requires has no interface")

// digests maps the digest of one file of each module to that of another.
func digests(job *step.Job, modules []*record.Module, fromExt, toExt string) (map[vo.Digest]vo.Digest, error) {
	pairs := make(map[vo.Digest]vo.Digest, len(modules))
	for _, m := range modules {
		from, errFrom := digestOf(job, m.Stem+fromExt)
		to, errTo := digestOf(job, m.Stem+toExt)
		if err := errors.Join(errFrom, errTo); err != nil {
			return nil, err
		}
		pairs[from] = to
	}
	return pairs, nil
}

func digestOf(job *step.Job, file string) (vo.Digest, error) {
	f, err := job.Open(file)
	if err != nil {
		return vo.Digest{}, err
	}
	defer f.Close()
	d, err := vo.DigestOf(f)
	if err == nil {
		return d, nil
	} else if info, errStat := f.Stat(); errStat == nil && info.Size() == 0 {
		return d, errNoInterface
	}
	return d, fmt.Errorf("%s: %w", file, err)
}

// link publishes all that a draft stands for.
func (d *draft) link(job *step.Job, m *record.Module, deps []*record.Module) error {
	if err := errors.Join(job.PublishData(d.object.Interface(), m.Stem+record.InterfaceExt), job.PublishData(d.glob, m.Stem+".glob")); err != nil {
		return err
	}
	return publishLinked(job, m, deps, d.object, d.object)
}

// publishLinked publishes an object that records whole objects wherever like records their interfaces.
func publishLinked(job *step.Job, m *record.Module, deps []*record.Module, object, like *vo.Object) error {
	forwards, err := digests(job, deps, record.InterfaceExt, ".vo")
	if err == nil {
		err = object.Relink(like, forwards)
	}
	if err != nil {
		return err
	}
	return job.PublishData(object.Bytes(), m.Stem+".vo")
}

// relink revises a module's object. Its interface tells which of the digests in it is whose.
func relink(job *step.Job, m *record.Module) error {
	deps, errDeps := dependencies(job, m)
	object, errObject := vo.Read(m.Stem + ".vo")
	face, errFace := vo.Read(m.Stem + record.InterfaceExt)
	if err := errors.Join(errDeps, errObject, errFace); err != nil {
		return err
	}
	return publishLinked(job, m, deps, object, face)
}

// What Bazel's first action hands to its second. An empty object asks for a compile on whole objects.
const draftExt, draftGlobExt = ".draft", ".draft-glob"

func writeDraft(job *step.Job, m *record.Module) error {
	deps, err := dependencies(job, m)
	if err != nil {
		return err
	}
	var object, glob []byte
	d, err := compileDraft(job, m, deps)
	if why := needsWhole(""); errors.As(err, &why) {
		err = retract(job, m, why)
	} else if err == nil {
		object, glob = d.object.Bytes(), d.glob
	}
	if err != nil {
		return err
	}
	return errors.Join(job.PublishData(object, m.Stem+draftExt), job.PublishData(glob, m.Stem+draftGlobExt))
}

func linkDraft(job *step.Job, m *record.Module) error {
	deps, errDeps := dependencies(job, m)
	info, errInfo := os.Stat(m.Stem + draftExt)
	glob, errGlob := job.ReadSource(m.Stem + draftGlobExt)
	if err := errors.Join(errDeps, errInfo, errGlob); err != nil {
		return err
	} else if info.Size() == 0 {
		return compileWhole(job, m, deps)
	}
	object, err := vo.Read(m.Stem + draftExt)
	if err != nil {
		return err
	}
	return (&draft{object, glob}).link(job, m, deps)
}
