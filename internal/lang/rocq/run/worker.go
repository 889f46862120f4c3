package run

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/nyala/nyala/internal/lang/rocq/record"
	"github.com/nyala/nyala/internal/lang/rocq/resolve"
	"github.com/nyala/nyala/internal/pin"
	"github.com/nyala/nyala/internal/step"
)

// pinned is the record of an installation under Bazel: a module's own, or the toolchain's inventory.
type pinned struct {
	resolve.Installation
	Pins *resolve.Pins `json:"pins"`
}

// isElsewhere reports whether a Bazel action uses an installed compiler on another machine than the client's.
func isElsewhere(job *step.Job, in *resolve.Installation) bool {
	return in.Pinned && filepath.IsAbs(in.Coqc[0]) && !pin.OnClient(job.ID)
}

// checkWorker refuses a remote worker that has not what the record of an installation describes.
func (s *stage) checkWorker(id string) error {
	if !isElsewhere(s.Job, s.installation) {
		return nil
	}
	var p pinned
	if err := s.Record(id, &p); err != nil {
		return err
	}
	return p.Pins.Check(&p.Installation)
}

// checkVerifier refuses a machine on which resolving a module's imports has read other files than the inventory describes.
func checkVerifier(job *step.Job, v *record.Verify, inv *resolve.Inventory, pins *resolve.Pins) error {
	switch elsewhere := isElsewhere(job, &inv.Installation); {
	case !elsewhere && pins.Unknown != "":
		return unwatched("the library " + pins.Unknown)
	case !elsewhere:
		return nil
	case pins.Unknown != "":
		return pin.Differs("the library " + pins.Unknown)
	case len(pins.Files) > 0:
		// The inventory does not list these, so their fingerprint is this machine's.
		if err := pin.CheckFile(v.Manifest); err != nil {
			return err
		}
	}
	return pins.CheckSearched(inv)
}

// checkWatched fails if an installed compiler sees an object that is not among the toolchain's files.
func checkWatched(t *record.Toolchain, inv *resolve.Inventory, onClient bool) error {
	if t.Answer != "" {
		answer, err := os.ReadFile(t.Answer)
		if version, _, _ := strings.Cut(string(answer), " "); err == nil && version != inv.Version {
			err = pin.Differs("the compiler that " + t.Compiler + " starts")
		}
		if err != nil || onClient { // there the answer covers every file
			return err
		}
	}
	if len(t.Origins) == 0 {
		return nil
	}
	watched := make(map[string]bool, len(t.Files))
	for _, file := range t.Files {
		watched[t.Origins.Of(file)] = true
	}
	for _, object := range inv.Objects {
		if _, err := os.Stat(object); watched[object] || err != nil {
			continue
		} else if onClient {
			return unwatched(object)
		}
		return pin.Differs(object)
	}
	return nil
}

func unwatched(what string) error {
	return fmt.Errorf("the compiler sees %s, which Bazel is not watching\n  hint: have it look again: bazel shutdown", what)
}
