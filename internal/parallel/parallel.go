// Package parallel spreads many small jobs over the cores.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// For calls do for each of 0 to n-1, and returns when all calls have.
func For(n int, do func(i int)) {
	Workers(n, func() func(int) { return do })
}

// Workers is For with state: start is called once for each worker, and returns that worker's job.
func Workers(n int, start func() func(i int)) {
	if n == 1 {
		start()(0)
		return
	}
	var next atomic.Int64
	var wg sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0)) {
		wg.Add(1)
		go func() {
			defer wg.Done()
			do := start()
			for i := next.Add(1); i <= int64(n); i = next.Add(1) {
				do(int(i - 1))
			}
		}()
	}
	wg.Wait()
}

// Do runs some jobs, and returns when all have.
func Do(jobs ...func()) {
	For(len(jobs), func(i int) { jobs[i]() })
}
