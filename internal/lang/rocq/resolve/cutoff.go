package resolve

import (
	"context"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/lang/rocq/vo"
)

const probeTimeout = time.Minute

// NoCutoffWords start the line that tells why modules are compiled on whole objects.
const NoCutoffWords = "cut-off is off, so an edit compiles all that requires its file"

// CheckCutoff fails if this compiler may not be given interfaces in place of objects.
func (in *Installation) CheckCutoff() error {
	if err := vo.CheckVersion(in.Version); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), probeTimeout)
	defer cancel()
	return vo.Probe(func(args []string) error {
		return exec.CommandContext(ctx, in.Coqc[0], slices.Concat(in.Coqc[1:], args)...).Run()
	})
}

// CheckCutoffOnce is CheckCutoff for the compiler that some facts stand for. Only a pass is remembered: a failure may have a passing cause.
func (in *Installation) CheckCutoffOnce(facts []string) error {
	_, err := host.Remembered(fmt.Sprint("rocq probe ", vo.ProbeVersion, in.Coqc, in.Version, strings.Join(facts, " ")), func() ([]byte, error) {
		return []byte("passed"), in.CheckCutoff()
	})
	return err
}
