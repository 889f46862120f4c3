package run

import (
	"crypto/sha256"
	"fmt"
	"os"

	"github.com/nyala/nyala/internal/lang/mercury/record"
	"github.com/nyala/nyala/internal/step"
)

// identify digests a toolchain's files for Bazel. Each action then takes one input in place of thousands.
func identify(job *step.Job, tools *record.Inventory) error {
	all := sha256.New()
	for _, file := range tools.Files {
		data, err := os.ReadFile(file)
		if err != nil {
			return err
		}
		fmt.Fprintf(all, "%s %x\n", file, sha256.Sum256(data))
	}
	return job.PublishData(fmt.Appendf(nil, "%x\n", all.Sum(nil)), tools.Output)
}
