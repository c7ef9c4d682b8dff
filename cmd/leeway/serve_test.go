//go:build unix

package main

import (
	"bufio"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/leeway-scheduling/leeway/events"
)

// A serveProcess is the built binary, serving.
type serveProcess struct {
	t    *testing.T
	cmd  *exec.Cmd
	log  *bufio.Scanner
	conn *nats.Conn
}

func startServeProcess(t *testing.T, binary, dir string) *serveProcess {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), binary, "serve", "orders.csv", "--listen", "127.0.0.1:0", "--http", "off")
	cmd.Dir = dir
	stderr, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	p := &serveProcess{t: t, cmd: cmd, log: bufio.NewScanner(stderr)}
	for p.log.Scan() {
		var line struct{ Message, URL string }
		if err := json.Unmarshal(p.log.Bytes(), &line); err != nil {
			t.Fatalf("the log line %q is not JSON", p.log.Text())
		}
		if line.Message == "ready" {
			if p.conn, err = nats.Connect(line.URL, nats.NoReconnect()); err != nil {
				t.Fatal(err)
			}
			t.Cleanup(p.conn.Close)
			return p
		}
	}
	t.Fatalf("serve ended before it was ready: %v", cmd.Wait())
	return nil
}

func (p *serveProcess) end(signal syscall.Signal) error {
	if err := p.cmd.Process.Signal(signal); err != nil {
		p.t.Fatal(err)
	}
	for p.log.Scan() {
		p.t.Log(p.log.Text())
	}
	return p.cmd.Wait()
}

func (p *serveProcess) request(subject, body string) []byte {
	p.t.Helper()
	reply, err := p.conn.Request(subject, []byte(body), 20*time.Second)
	if err != nil {
		p.t.Fatalf("%s: %v", subject, err)
	}
	return reply.Data
}

func (p *serveProcess) wantNext(job string, repeat bool) {
	p.t.Helper()
	body := p.request("leeway.next.main", "")
	var decision events.Decision
	if err := json.Unmarshal(body, &decision); err != nil || decision.Job != job || decision.Repeat != repeat {
		p.t.Fatalf("next = %s, want job %s with repeat %t", body, job, repeat)
	}
}

func TestServeOutlivesSignals(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	binary := filepath.Join(dir, "leeway")
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-ldflags=-s -w", "-o", binary, ".").CombinedOutput(); err != nil {
		t.Fatalf("go build: %v\n%s", err, out)
	}
	if err := os.WriteFile(filepath.Join(dir, "orders.csv"), []byte("id,processing,due\nA,10,10\nB,10,20\nC,10,30\n"), 0o600); err != nil {
		t.Fatal(err)
	}

	p := startServeProcess(t, binary, dir)
	p.wantNext("A", false)
	if err := p.end(syscall.SIGTERM); err != nil {
		t.Fatalf("after SIGTERM: %v, want exit 0", err)
	}

	p = startServeProcess(t, binary, dir)
	p.wantNext("A", true)
	p.request("leeway.events.main.completion", `{"job": "A"}`)
	_ = p.end(syscall.SIGKILL)

	p = startServeProcess(t, binary, dir)
	p.wantNext("B", false)
	_ = p.end(syscall.SIGKILL)

	p = startServeProcess(t, binary, dir)
	p.wantNext("B", true)
	if err := p.end(syscall.SIGINT); err != nil {
		t.Fatalf("after SIGINT: %v, want exit 0", err)
	}
}
