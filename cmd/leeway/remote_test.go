package main

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
)

const twoMachines = `id,machine,processing,due,note
a,Fräse 2.1,10,10,fir` + "\u202e" + `st
b,Fräse 2.1,10,20,
c,Fräse 2.1,10,30,
z,saw,10,100,
`

// A console runs client commands against one daemon, which is on the events clock.
type console struct {
	*testing.T
	url string
}

func atConsole(t *testing.T, use func(console)) {
	t.Parallel()
	err := withTemporaryDaemon(t.Context(), func(url string) error {
		c := console{t, url}
		c.feed(twoMachines, exitOK, `Fräse_2_1: 3 added.*\nsaw: 1 added`, "load", "-")
		use(c)
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}

// feed checks a command's exit code, and that its output and errors match a pattern.
func (c console) feed(stdin string, code int, pattern string, args ...string) (stdout string) {
	c.Helper()
	var out, errs strings.Builder
	got := execute(c.Context(), append(args, "--nats", c.url), strings.NewReader(stdin), &out, &errs)
	if all := out.String() + errs.String(); got != code || !regexp.MustCompile(pattern).MatchString(all) {
		c.Errorf("leeway %q: exit %d, want %d and %s in:\n%s", args, got, code, pattern, all)
	}
	return out.String()
}

func (c console) expect(code int, pattern string, args ...string) (stdout string) {
	c.Helper()
	return c.feed("", code, pattern, args...)
}

func replyOf[Reply any](c console, code int, args ...string) (reply Reply) {
	c.Helper()
	if err := json.Unmarshal([]byte(c.expect(code, "", append(args, "--json")...)), &reply); err != nil {
		c.Errorf("leeway %q: %v", args, err)
	}
	return reply
}

func TestNextClaimsUnlessItPeeks(t *testing.T) {
	atConsole(t, func(c console) {
		c.expect(exitBadInput, `name one of the machines: Fräse_2_1, saw`, "next")
		c.expect(exitBadInput, `no machine "press"`, "next", "press")
		c.expect(exitOK, `run a \(not claimed\)(?s).*note: +fir\\u202est`, "next", "Fräse 2.1", "--peek")
		c.expect(exitFailure, `a +due 10 +promise 10 +at worst`, "next", "Fräse 2.1", "--job", "c")
		if failure := replyOf[events.Failure](c, exitFailure, "next", "Fräse 2.1", "--job", "c"); failure.Error == nil || failure.Error.Code != events.NotOnMenu {
			c.Errorf("got %+v, want a refusal", failure)
		}
		c.expect(exitOK, `run a\n`, "next", "Fräse_2_1")
		c.expect(exitOK, `run a \(already running\)`, "next", "Fräse_2_1")
		if d := replyOf[events.Decision](c, exitOK, "next", "Fräse_2_1", "--completed", "a", "--at", "9"); d.Job != "b" || !d.Claimed || d.At.String() != "9" {
			c.Errorf("got %+v, want b claimed at 9", d)
		}
		c.expect(exitOK, `Fräse 2\.1 \(Fräse_2_1\) +holds +1 +running b +2 +1\nsaw +holds +0 +free`, "status")
		c.expect(exitOK, `a +done +0 +10 +10 +9\nb +running +0 +20 +20 +19\nc +ready`, "status", "Fräse 2.1")
	})
}

func TestLoadReportsWhatItDid(t *testing.T) {
	atConsole(t, func(c console) {
		c.expect(exitOK, `applied completion a`, "send", "Fräse 2.1", "completion", "a", "--at", "10")
		c.feed(twoMachines, exitOK, `0 added, 0 revised, 2 unchanged, 1 skipped, 0 cancelled\n  skipped as finished: a\n`, "load", "-")
		c.feed("id,machine,processing,due\nb,Fräse 2.1,5,20\n", exitOK, `1 revised.* 1 cancelled`, "load", "-", "--sync")

		// A machine that refuses its rows does not hold up the next.
		path := filepath.Join(t.TempDir(), "clash.csv")
		if err := os.WriteFile(path, []byte("id,machine,processing,due\nx,Fräse.2.1,5,90\ny,saw,5,200\n"), 0o600); err != nil {
			t.Fatal(err)
		}
		report := replyOf[loadReport](c, exitBadInput, "load", path)
		if len(report.Machines) != 1 || report.Machines[0].Added != 1 || report.Failed["Fräse_2_1"] == nil {
			c.Errorf("got %+v, want the saw loaded and the other refused", report)
		}
	})
}

func TestSendCarriesEveryEvent(t *testing.T) {
	atConsole(t, func(c console) {
		send := func(args ...string) {
			c.Helper()
			c.expect(exitOK, "saw: applied "+args[0], append([]string{"send", "saw"}, args...)...)
		}
		send("add", "r", "--at", "5", "--release-min", "10", "--release-max", "20m", "--processing", "1h", "--due", "2h", "--attribute", "for=a=b,c")
		send("revise", "r", "--family", "red")
		job := replyOf[events.Status](c, exitOK, "status", "saw").Jobs[0]
		if job.Release.String() != "25" || job.Due.String() != "125" || job.Family != "red" || job.Attributes["for"] != "a=b,c" {
			c.Errorf("got %+v", job)
		}
		for _, word := range []string{"release", "start", "abort", "block", "cancel"} {
			send(word, "r", "--at", "12")
		}
		send("down", "--until", "45m", "--id", "d1")
		c.expect(exitOK, `down until about 57`, "status")
		send("up")
		send("down", "--id", "d1")
		c.expect(exitOK, `now: +free(?s).*r +cancelled`, "status", "saw")
		c.expect(exitBadInput, `rejected: machine saw has no job "q"`, "send", "saw", "completion", "q")
		c.expect(exitBadInput, `expected a time of day`, "send", "saw", "down", "--until", "2027-03-15")
		c.expect(exitBadInput, `14:30`, "send", "saw", "down", "--until", "14:30")
	})
}

func TestWatchShowsFiringAlertsAndThenNews(t *testing.T) {
	atConsole(t, func(c console) {
		c.expect(exitOK, "", "send", "saw", "down")
		ctx, interrupt := context.WithTimeout(t.Context(), 30*time.Second)
		defer interrupt()
		output, into := io.Pipe()
		exited := make(chan int)
		go func() {
			code := execute(ctx, []string{"watch", "saw", "--nats", c.url}, nil, into, io.Discard)
			_ = into.Close()
			exited <- code
		}()
		lines := bufio.NewScanner(output)
		await := func(want ...string) {
			c.Helper()
			for seen := ""; len(want) > 0 && lines.Scan(); {
				seen += lines.Text() + "\n"
				for len(want) > 0 && strings.Contains(seen, want[0]) {
					want = want[1:]
				}
			}
			if len(want) > 0 {
				c.Errorf("watch never showed %q", want)
			}
		}
		await("alert saw-1: machine_down (firing")
		c.expect(exitOK, `saw-1: machine_down \(firing, \w+, acknowledged\)`, "ack", "saw-1")
		c.expect(exitBadInput, `no alert "saw-9"`, "ack", "saw-9")
		c.expect(exitOK, "", "send", "saw", "up")
		await("machine_down (resolved", "saw: run z (not claimed)")
		c.expect(exitOK, `plan: +2\n`, "replan", "saw")
		interrupt()
		if _, err := io.Copy(io.Discard, output); err != nil || <-exited != exitOK {
			c.Errorf("an interrupted watch did not end cleanly (%v)", err)
		}
	})
}

func TestClientsWithNoDaemon(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address := listener.Addr().String()
	if err := listener.Close(); err != nil {
		t.Fatal(err)
	}
	c := console{t, "nats://" + address}
	for _, line := range []string{"load -", "send saw up", "next", "status", "watch", "replan", "ack saw-1"} {
		c.feed(twoMachines, exitFailure, `(?m)^leeway: no daemon at nats://`+address+`\. Start one`, strings.Fields(line)...)
	}
	// Bad input is told first, as no daemon would mend it.
	for line, want := range map[string]string{
		"send saw explode":                    `unknown event "explode"`,
		"send saw start":                      `start needs a job`,
		"send saw down a":                     `takes no job`,
		"send saw up --until 5m":              `--until goes only with down`,
		"send saw release a --due 5":          `--due goes only with add and revise`,
		"send saw add a --attribute x":        `expected NAME=TEXT`,
		"send saw add a --processing soon":    `--processing`,
		"send saw down --until sometime-soon": `expected a date`,
		"ack saw":                             `not an alert's id`,
		"status --timeout 0s":                 `above zero`,
		"load -":                              `standard input`,
	} {
		c.expect(exitBadInput, want, strings.Fields(line)...)
	}
}

func TestClientsLookWhereTheDaemonListens(t *testing.T) {
	for want, cfg := range map[string]config.Config{
		"tls://broker:4222":     {NATS: "tls://broker:4222", Listen: "127.0.0.1:1"},
		"nats://[::1]:4300":     {Listen: "[::1]:4300"},
		"nats://127.0.0.1:4301": {Listen: "0.0.0.0:4301"},
		"nats://127.0.0.1:4302": {Listen: ":4302"},
	} {
		if got := daemonURL(cfg); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
