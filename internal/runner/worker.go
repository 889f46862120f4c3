package runner

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"strings"
	"sync"
)

// A handler does what some arguments ask for, and reports whether that passed.
type handler func(ctx context.Context, args []string, output io.Writer) bool

// A task is a request that is being worked on.
type task struct {
	stop  context.CancelFunc
	ended chan struct{}
}

// A server is a multiplex worker. Bazel hears its answers at once, where it asks a plain worker every 10 ms,
// which is longer than most of our actions take.
type server struct {
	do      handler
	pending sync.WaitGroup

	mu      sync.Mutex
	to      io.Writer
	running map[string]*task // by arguments
}

// serve answers requests side by side, until there are no more or ctx ends. It then stops those that are left.
func serve(ctx context.Context, from io.Reader, to io.Writer, do handler) error {
	s := &server{do: do, to: to, running: map[string]*task{}}
	ctx, end := context.WithCancelCause(ctx)
	go func() {
		for in := bufio.NewReader(from); ctx.Err() == nil; {
			if r, err := readRequest(in); err != nil {
				end(err)
			} else {
				s.start(ctx, r)
			}
		}
	}()
	<-ctx.Done()
	s.mu.Lock()
	s.running = nil
	s.mu.Unlock()
	s.pending.Wait()
	if err := context.Cause(ctx); errors.Is(err, errBadRequest) {
		return err
	}
	return nil
}

// start takes the place of an earlier request for the same work, which an interrupted build has left behind.
func (s *server) start(ctx context.Context, r request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.running == nil {
		return
	}
	ctx, stop := context.WithCancel(ctx)
	key, own := strings.Join(r.args, "\x00"), &task{stop, make(chan struct{})}
	earlier := s.running[key]
	s.running[key] = own
	s.pending.Add(1)
	go func() {
		defer s.pending.Done()
		defer close(own.ended)
		defer stop()
		if earlier != nil {
			earlier.stop()
			<-earlier.ended
		}
		var output bytes.Buffer
		passed := s.do(ctx, r.args, &output)
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.running[key] == own {
			delete(s.running, key)
		}
		_, _ = s.to.Write(r.response(passed, output.Bytes())) // if Bazel has gone, its requests end too
	}()
}
