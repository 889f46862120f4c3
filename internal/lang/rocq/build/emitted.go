package build

import (
	"io/fs"
	"os"
	"path"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/record"
)

// Emitted lists the files that the modules have written, with the places where make would leave them.
func (s Sources) Emitted(done func(output string) bool) (copies []lang.Copy) {
	for _, m := range s.Modules {
		if dir := output(m, ".out"); m.Emits && done(dir) {
			_ = fs.WalkDir(os.DirFS(s.WS.Abs(dir)), ".", func(file string, e fs.DirEntry, err error) error { // it has just been audited
				if err == nil && !e.IsDir() {
					copies = append(copies, lang.Copy{From: path.Join(dir, file), To: record.WrittenPath(m.Project.Dir, file)})
				}
				return nil
			})
		}
	}
	return copies
}
