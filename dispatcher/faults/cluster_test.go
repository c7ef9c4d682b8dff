//go:build faults && linux

package faults

import (
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
)

// giveUp is only reached by a run that fails.
const giveUp = 90 * time.Second

// A process is a NATS server or a daemon, which can be started again.
type process struct {
	name string
	args []string
	http string
	log  *os.File
	cmd  *exec.Cmd
}

func (p *process) start(t *testing.T) {
	p.cmd = exec.Command(p.args[0], p.args[1:]...)
	p.cmd.Stdout, p.cmd.Stderr = p.log, p.log
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	check(t, p.cmd.Start())
}

func (p *process) kill() {
	_ = p.cmd.Process.Kill() // it may be dead already
	_ = p.cmd.Wait()
}

func (p *process) passes(path string) bool {
	reply, err := (&http.Client{Timeout: time.Second}).Get("http://" + p.http + path)
	return err == nil && reply.Body.Close() == nil && reply.StatusCode == http.StatusOK
}

// A cluster is three NATS servers and two daemons on loopback.
type cluster struct {
	url              string
	servers, daemons []*process
}

const serverConfig = `server_name: %s
listen: %q
http: %q
jetstream { store_dir: %q, sync_interval: always }
cluster { name: faults, listen: %q, routes: [%s] }
`

func startCluster(t *testing.T, binaries string) *cluster {
	c, dir, logs := &cluster{}, t.TempDir(), t.ArtifactDir()
	launch := func(name, http string, args ...string) *process {
		log, err := os.Create(filepath.Join(logs, name+".log"))
		check(t, err)
		p := &process{name: name, args: args, http: http, log: log}
		p.start(t)
		t.Cleanup(func() { p.kill(); check(t, log.Close()) })
		return p
	}
	peers := []string{freeAddress(), freeAddress(), freeAddress()}
	routes := `"nats://` + strings.Join(peers, `", "nats://`) + `"`
	var urls []string
	for i, peer := range peers {
		name, listen, http := fmt.Sprint("nats-", i+1), freeAddress(), freeAddress()
		file := filepath.Join(dir, name+".conf")
		check(t, os.WriteFile(file, fmt.Appendf(nil, serverConfig, name, listen, http, filepath.Join(dir, name), peer, routes), 0o600))
		c.servers = append(c.servers, launch(name, http, filepath.Join(binaries, "nats-server"), "-c", file))
		urls = append(urls, "nats://"+listen)
	}
	c.url = strings.Join(urls, ",")
	c.awaitHealth(t)
	for i := range 2 {
		http := freeAddress()
		c.daemons = append(c.daemons, launch(fmt.Sprint("daemon-", i+1), http, filepath.Join(binaries, "leeway"), "serve", "--nats", c.url, "--http", http))
	}
	c.awaitHealth(t)
	return c
}

func (c *cluster) awaitHealth(t *testing.T) {
	for _, processes := range [][]*process{c.servers, c.daemons} {
		for _, p := range processes {
			await(t, p.name+" is healthy", func() bool { return p.passes("/healthz") })
		}
	}
}

func (c *cluster) roles(t *testing.T) (active, standby *process) {
	active, standby = c.daemons[0], c.daemons[1]
	await(t, "a daemon is active", func() bool {
		active, standby = standby, active
		return active.passes("/readyz")
	})
	return active, standby
}

// Ports come from below the kernel's own range, so that no connection takes that
// of a killed process.
var portsTaken, firstPort = new(atomic.Int32), 20000 + rand.Int32N(10000)

func freeAddress() string {
	for {
		address := fmt.Sprint("127.0.0.1:", firstPort+portsTaken.Add(1))
		if listener, err := net.Listen("tcp", address); err == nil && listener.Close() == nil {
			return address
		}
	}
}

func build(t *testing.T) (dir string) {
	dir = t.TempDir()
	output, err := exec.Command("go", "build", "-o", dir, "../../cmd/leeway", "github.com/nats-io/nats-server/v2").CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return dir
}

func await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(giveUp); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
