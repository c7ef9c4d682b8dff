//go:build faults && linux

package faults

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"
	"github.com/nats-io/nats.go"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/events/client"
	"github.com/leeway-scheduling/leeway/plan"
)

const (
	// pace is each client's rest between two calls.
	pace = 100 * time.Millisecond
	// backlog is how many jobs a feed keeps ahead of its controller.
	backlog = 8
)

// A station is one machine's clients, each with its own connection, and all
// that they were told.
type station struct {
	t       *testing.T
	machine string
	began   time.Time
	// waiting counts the jobs that were added and not yet claimed.
	waiting atomic.Int32
	jobs    int
	running string

	mu      sync.Mutex
	history []porcupine.Operation
	waits   []span
}

// A span is from a call to its answer.
type span struct{ from, to time.Time }

// A step is what a client does again and again.
type step func(*station, context.Context, *client.Client) error

// startStation works until stop is called, which waits for the last answers.
func startStation(t *testing.T, url, machine string, steps ...step) (s *station, stop func()) {
	s = &station{t: t, machine: machine, began: time.Now()}
	var stopped atomic.Bool
	var clients sync.WaitGroup
	stop = func() { stopped.Store(true); clients.Wait() }
	for _, step := range steps {
		conn, err := nats.Connect(url, client.ConnectOptions()...)
		check(t, err)
		once := func() error {
			ctx, cancel := context.WithTimeout(context.Background(), giveUp)
			defer cancel()
			return step(s, ctx, client.New(conn))
		}
		check(t, once()) // the first job makes the machine
		clients.Go(func() {
			defer conn.Close()
			for ; !stopped.Load(); time.Sleep(pace) {
				if err := once(); err != nil {
					t.Errorf("%s: %v", machine, err)
					return
				}
			}
		})
	}
	t.Cleanup(stop)
	return s, stop
}

func (s *station) record(called time.Time, o operation) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.history = append(s.history, porcupine.Operation{Input: o, Call: int64(called.Sub(s.began)), Return: int64(time.Since(s.began))})
}

func (s *station) newJob() events.Event {
	s.jobs++
	columns := plan.Columns{Processing: plan.PlainDuration(1), Due: plan.PlainDate(float64(1000 + s.jobs))}
	return events.Event{Type: events.Disruption, Kind: events.Add, Job: fmt.Sprint("J", s.jobs), Columns: columns}
}

func (s *station) feed(ctx context.Context, c *client.Client) error {
	if s.waiting.Load() >= backlog {
		return nil
	}
	event, called := s.newJob(), time.Now()
	if _, err := c.Send(ctx, s.machine, event); err != nil {
		return err
	}
	s.waiting.Add(1)
	s.record(called, added{event.Job})
	return nil
}

func (s *station) control(ctx context.Context, c *client.Client) error {
	called := time.Now()
	decision, err := c.Next(ctx, s.machine, events.NextRequest{Completed: s.running})
	if err != nil {
		return err
	}
	// A status can come between the two, while the claim waits for a plan.
	if s.running != "" {
		s.record(called, completed{s.running})
	}
	s.record(called, claimed{decision})
	if s.running = ""; decision.Claimed {
		s.running = decision.Job
		s.waiting.Add(-1)
	}
	s.waited(called)
	return nil
}

// report asks nothing, so the daemon has to notice each event by itself.
func (s *station) report(ctx context.Context, c *client.Client) error {
	event, called := s.newJob(), time.Now()
	for _, event := range []events.Event{event, {Type: events.Completion, Job: event.Job}} {
		if _, err := c.Apply(ctx, s.machine, event); err != nil {
			return err
		}
		s.waited(called)
		called = time.Now()
	}
	time.Sleep(pace)
	return nil
}

func (s *station) waited(since time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.waits = append(s.waits, span{since, time.Now()})
}

func (s *station) observe(ctx context.Context, c *client.Client) error {
	called := time.Now()
	status, err := c.StatusPage(ctx, s.machine, events.StatusRequest{Limit: 1})
	if err != nil {
		return err
	}
	s.record(called, observed{status.Running, status.OpenJobs})
	time.Sleep(pace)
	called = time.Now()
	decision, err := c.Next(ctx, s.machine, events.NextRequest{Peek: true})
	if err == nil {
		s.record(called, peeked{decision})
	}
	return err
}

// since returns the controller's longest wait for an answer that came after a
// time, and whether it has both asked and been answered since.
func (s *station) since(then time.Time) (longest time.Duration, served bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, wait := range s.waits {
		if wait.to.After(then) {
			longest, served = max(longest, wait.to.Sub(wait.from)), wait.from.After(then)
		}
	}
	return longest, served
}

func (s *station) checkHistory() {
	result, info := porcupine.CheckOperationsVerbose(model, s.history, giveUp)
	if result == porcupine.Ok {
		return
	}
	s.t.Errorf("the history of %s is %s: run with -artifacts to keep its picture and the logs", s.machine, result)
	picture, err := os.Create(filepath.Join(s.t.ArtifactDir(), s.machine+".html"))
	check(s.t, err)
	check(s.t, porcupine.Visualize(model, info, picture))
	check(s.t, picture.Close())
}
