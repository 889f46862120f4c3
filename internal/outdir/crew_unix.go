//go:build unix

package outdir

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"syscall"

	"github.com/nyala/nyala/internal/plan"
)

// Starting a runner takes as long as all else that Nyala does for a step. So under nyala build a crew of runners stays
// for the whole run of Ninja, and Ninja's command only hands its step over, with nothing but what is built into the shell.
//
// The shell starts a child that waits on a pipe which only the runners could write to, and queues the child's ID and the stamp.
// A runner answers by ending that child: with SIGPIPE if the step has passed. If the crew is gone the wait ends too, as a failure.

// The files that the shells and the runners inherit, after the lock.
const (
	queueFD = 4 + iota
	aliveFD
)

const processDigits = 10

var handOver = fmt.Sprintf(`ask() { read _ <&%d & printf '%%%dd%%s' $! "$1" >&%d; wait $! 2>/dev/null; [ $? = %d ]; }; ask`,
	aliveFD, processDigits, queueFD, 128+syscall.SIGPIPE)

// hire starts a crew for a Ninja that prepare has seen. dismiss ends it, with any compilers, and returns what it has printed.
func (d *Dir) hire(size int, ninja *exec.Cmd) (dismiss func() string, err error) {
	requests, queue, errQueue := os.Pipe()
	wait, alive, errAlive := os.Pipe()
	defer requests.Close()
	defer alive.Close()
	ninja.ExtraFiles = append(ninja.ExtraFiles, queue, wait)
	var runners []*exec.Cmd
	printed := make([]bytes.Buffer, size)
	for err = errors.Join(errQueue, errAlive); err == nil && len(runners) < size; {
		cmd, output := exec.Command(d.runnerPath(), ServeCommand), &printed[len(runners)]
		cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = ninja.Dir, ninja.Env, output, output
		cmd.ExtraFiles, cmd.SysProcAttr = []*os.File{d.lock.File, requests, alive}, &syscall.SysProcAttr{Setpgid: true}
		if err = cmd.Start(); err == nil {
			runners = append(runners, cmd)
		}
	}
	stop := sync.OnceFunc(func() {
		for _, cmd := range runners {
			_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGTERM) // it may have ended
		}
	})
	var ended sync.WaitGroup
	for i, cmd := range runners {
		ended.Add(1)
		go func() {
			defer ended.Done()
			if _ = cmd.Wait(); cmd.ProcessState.Sys().(syscall.WaitStatus).Signal() == syscall.SIGKILL {
				fmt.Fprintln(&printed[i], "nyala: a step's runner was killed, perhaps for want of memory")
			}
			stop() // the step of a runner that has died would otherwise wait for ever
		}()
	}
	return func() (text string) {
		_, _ = queue.Close(), wait.Close() // nothing is buffered
		stop()
		ended.Wait()
		for i := range printed {
			text += printed[i].String()
		}
		return text
	}, err
}

// Serve makes this process one of a crew. It returns when the queue is closed, or run says that it was the last.
func Serve(run func(stamp string) (passed, last bool)) error {
	syscall.CloseOnExec(queueFD)
	syscall.CloseOnExec(aliveFD)
	// Requests have one length, so that each read takes just one.
	queue, request := os.NewFile(queueFD, "the queue"), make([]byte, processDigits+len(plan.Stamp(""))+plan.IDLength)
	for {
		if _, err := io.ReadFull(queue, request); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		waiter, err := strconv.Atoi(strings.TrimSpace(string(request[:processDigits])))
		if err != nil || waiter <= 1 {
			return fmt.Errorf("%q is no request", request)
		}
		answer := syscall.SIGTERM
		passed, last := run(string(request[processDigits:]))
		if passed {
			answer = syscall.SIGPIPE
		}
		if _ = syscall.Kill(waiter, answer); last { // Ninja may have ended it
			return nil
		}
	}
}
