//go:build mosquitto

package dispatcher

import (
	"bufio"
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/rs/zerolog"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
)

// A gateway reaches a daemon through Mosquitto's commands, with these options.
type gateway struct {
	*testing.T
	options []string
}

// A portLog finds the MQTT port in a daemon's log.
type portLog chan string

func (l portLog) Write(line []byte) (int, error) {
	if _, port, err := net.SplitHostPort(decoded[struct{ MQTT string }](line).MQTT); err == nil {
		l <- port
	}
	return len(line), nil
}

// serveMQTT serves threeJobs, and logs in as the controller if there are users.
func serveMQTT(t *testing.T, cfg config.Config) (g gateway, stop func()) {
	cfg.MQTT = "127.0.0.1:0"
	port := make(portLog, 1)
	_, stop = serveUntil(t, cfg, Options{Orders: orders(threeJobs), Log: zerolog.New(port)})
	g = gateway{t, []string{"-h", "127.0.0.1", "-p", <-port}}
	if len(cfg.Access.Users) > 0 {
		g.options = append(g.options, "-u", string(config.Controller), "-P", testPassword)
	}
	return g, stop
}

func (g gateway) command(words ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(g.Context(), timeout)
	g.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, words[0], slices.Concat(words[1:], g.options)...)
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	cmd.Stderr = g.Output()
	return cmd
}

func (g gateway) publish(topic, body string, flags ...string) {
	g.Helper()
	if err := g.command(append([]string{"mosquitto_pub", "-q", "1", "-t", topic, "-m", body}, flags...)...).Run(); err != nil {
		g.Fatalf("publishing on %s: %v", topic, err)
	}
}

// subscribe returns a function that waits for the topic's next message.
func (g gateway) subscribe(topic string) func() []byte {
	// Only its debug lines tell when mosquitto_sub has subscribed, and it does not flush them.
	cmd := g.command("stdbuf", "-oL", "mosquitto_sub", "-d", "-q", "1", "-t", topic)
	cmd.Stderr = nil
	lines := bufio.NewScanner(must(cmd.StdoutPipe()))
	must(0, cmd.Start())
	g.Cleanup(func() { _ = cmd.Wait() }) // the end of the test has stopped it
	await := func(prefix string) []byte {
		for lines.Scan() {
			if strings.HasPrefix(lines.Text(), prefix) {
				return lines.Bytes()
			}
		}
		g.Fatalf("%s: no line begins with %s", topic, prefix)
		return nil
	}
	await("Subscribed")
	return func() []byte { return await("{") }
}

func withAndWithoutUsers(t *testing.T, test func(*testing.T, config.Config)) {
	t.Run("open", func(t *testing.T) { test(t, testConfig(t, config.WallClock)) })
	t.Run("users", func(t *testing.T) { test(t, withUsers(t, testConfig(t, config.WallClock))) })
}

func TestMosquittoControllerScript(t *testing.T) {
	const script = "../examples/controller.sh"
	if lines := strings.Count(string(must(os.ReadFile(script))), "\n"); lines >= 40 {
		t.Errorf("the script has %d lines, want under 40", lines)
	}
	withAndWithoutUsers(t, func(t *testing.T, cfg config.Config) {
		g, _ := serveMQTT(t, cfg)
		output, err := g.command("sh", script, "m").Output()
		want(t, "error", err, nil)
		want(t, "output", string(output), "running A\nrunning B\nrunning C\n")
	})
}

func TestMosquittoHearsVerdictsAndAnswers(t *testing.T) {
	withAndWithoutUsers(t, func(t *testing.T, cfg config.Config) {
		g, _ := serveMQTT(t, cfg)
		applied, rejected := g.subscribe("leeway/applied/m"), g.subscribe("leeway/rejected/m")
		for range 2 { // as after a lost PUBACK
			g.publish("leeway/events/m/disruption", `{"id": "e1", "kind": "add", "job": "D", "processing": 1}`)
			want(t, "applied", decoded[events.Applied](applied()).ID, "e1")
		}
		g.publish("leeway/events/m/start", `{"id": "e2", "job": "Z"}`)
		want(t, "rejected", decoded[events.Rejected](rejected()).ID, "e2")
		g.publish("leeway/next/m", `{"id": "r1", "completed": "Z"}`)
		want(t, "failure", decoded[events.Rejected](rejected()).Code, events.UnknownJob)
	})
}

// The server keeps sessions and retained messages in streams beside the daemon's.
func TestMosquittoLeavesTheStoreSound(t *testing.T) {
	open := testConfig(t, config.WallClock)
	restored := testConfig(t, config.WallClock)
	for round, cfg := range []config.Config{open, withUsers(t, open), withUsers(t, open), open, restored} {
		g, stop := serveMQTT(t, cfg)
		rejected := g.subscribe("leeway/rejected/m")
		// With no id, a retained event that came again would be counted again.
		g.publish("leeway/events/m/start", `{"job": "Z"}`, "--retain", "-c", "-i", "plc")
		rejected()
		file := filepath.Join(t.TempDir(), "backup")
		want(t, "events in the backup", fmt.Sprint(must(Backup(t.Context(), cfg, file)).Events), fmt.Sprint(round+1))
		stop()
		want(t, "machines", must(Verify(t.Context(), cfg, "")).Machines, 1)
		if round == 3 {
			must(Restore(t.Context(), restored, file))
		}
	}
}
