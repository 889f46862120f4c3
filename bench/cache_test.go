//go:build unix

package bench

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

// BenchmarkFreshClone builds ExtLib in a new directory each time, from a cache that an earlier build has filled.
func BenchmarkFreshClone(b *testing.B) {
	testkit.Need(b, "ninja")
	p := library(b, "ExtLib", "")
	fresh := func(name, compiled string, env []string, program string, args ...string) contender {
		var w *testkit.Workspace
		prepare := func() {
			w = p.lay(b, env...)
			w.Replace("theories/dune", "(name ExtLib)", "(name ExtLib) (theories Stdlib)")
		}
		prepare()
		if filling := w.Run(program, args...).Passes(); !strings.Contains(filling.Stdout+filling.Stderr, compiled) {
			b.Fatalf("%s filled its cache without saying %q", name, compiled)
		}
		return contender{name, prepare, func() {
			if r := w.Run(program, args...).Passes(); strings.Contains(r.Stdout+r.Stderr, compiled) {
				b.Fatalf("%s compiled again: %s", name, r)
			}
		}}
	}
	contenders := []contender{fresh("nyala build", "] compile ", []string{"NYALA_CACHE=" + b.TempDir()}, "nyala", "build", "-j2")}
	if hasDune() {
		env := []string{"DUNE_CACHE=enabled", "DUNE_CACHE_ROOT=" + b.TempDir()}
		contenders = append(contenders, fresh("dune", ".{glob,vo}", env, "dune", "build", "-j2", "--display=short"))
	}
	race(fmt.Sprintf("a fresh clone of ExtLib, %d modules, with a shared cache", len(p.files)), 7, contenders...)
}
