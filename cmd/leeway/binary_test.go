//go:build linux && (faults || load)

package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/leeway-scheduling/leeway/events"
)

// A box is the built binary on one data directory, and a client that outlives it.
type box struct {
	testing.TB
	binary, data, listen string
	flags                []string
	process              *exec.Cmd
	conn                 *nats.Conn
	js                   jetstream.JetStream
}

func sure[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func startBox(t testing.TB, data string, flags ...string) *box {
	b := &box{TB: t, binary: filepath.Join(t.TempDir(), "leeway"), data: data, listen: sure(freeAddress("127.0.0.1:0")), flags: flags}
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-ldflags=-s -w", "-o", b.binary, ".").CombinedOutput(); err != nil {
		t.Fatalf("go build: %v\n%s", err, out)
	}
	b.conn = sure(nats.Connect(b.listen, nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1),
		nats.ReconnectWait(10*time.Millisecond), nats.ReconnectJitter(0, 0), nats.ReconnectBufSize(-1)))
	b.js = sure(jetstream.New(b.conn))
	t.Cleanup(b.conn.Close)
	b.start()
	t.Cleanup(b.kill)
	b.insist(events.MachinesSubject, "", nil)
	return b
}

func (b *box) start() {
	b.process = exec.Command(b.binary, append([]string{"serve", "--data", b.data, "--listen", b.listen, "--http", "off", "--log-level", "error"}, b.flags...)...)
	b.process.Stdout, b.process.Stderr = io.Discard, os.Stderr
	sure(0, b.process.Start())
}

func (b *box) kill() {
	_ = b.process.Process.Kill() // Wait tells if it had ended
	if _ = b.process.Wait(); b.process.ProcessState.Exited() {
		b.Errorf("the daemon ended by itself: %s", b.process.ProcessState)
	}
}

// try makes one request, or publishes one event, and reads the answer into result.
func (b *box) try(subject, body string, patience time.Duration, result any) error {
	reply, err := b.conn.Request(subject, []byte(body), patience)
	if err != nil {
		return err
	}
	var failure struct{ Error json.RawMessage }
	if err := json.Unmarshal(reply.Data, &failure); err != nil || failure.Error != nil || result == nil {
		if failure.Error != nil {
			return errors.New(string(failure.Error))
		}
		return err
	}
	return json.Unmarshal(reply.Data, result)
}

// insist repeats a request until it is answered.
func (b *box) insist(subject, body string, result any) {
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
		err := b.try(subject, body, time.Second, result)
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			panic(fmt.Sprintf("%s: %v", subject, err))
		}
	}
}

func (b *box) load(machine string, jobs int) {
	random, rows := rand.New(rand.NewPCG(1, 2)), make([]string, jobs)
	for i := range rows {
		rows[i] = fmt.Sprintf(`{"id": "WO-%d", "processing": %d, "due": %d}`, i, 1+random.IntN(100), 10*jobs+random.IntN(50*jobs))
	}
	b.insist("leeway.load."+machine, `{"jobs": [`+strings.Join(rows, ",")+`]}`, nil)
	for status := (events.Status{Planning: true}); status.Planning; {
		b.insist("leeway.status."+machine, `{"limit": 1}`, &status)
	}
}
