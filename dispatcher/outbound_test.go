package dispatcher

import (
	"encoding/json"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
)

// A chat is a webhook that takes alerts only while it is up.
type chat struct {
	receiver config.Receiver
	up       atomic.Bool
	alerts   chan events.Alert
}

func newChat(t *testing.T, name string, up bool) *chat {
	c := &chat{alerts: make(chan events.Alert, 100)}
	c.up.Store(up)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var message struct{ Alert events.Alert }
		if json.NewDecoder(r.Body).Decode(&message) != nil || !c.up.Load() {
			w.WriteHeader(http.StatusBadGateway)
			return
		}
		c.alerts <- message.Alert
	}))
	t.Cleanup(server.Close)
	c.receiver = config.Receiver{Name: name, Kind: config.Webhook, Least: events.Critical, URL: server.URL}
	return c
}

func (c *chat) hears(t *testing.T, kind events.AlertKind, state events.AlertState) {
	t.Helper()
	select {
	case alert := <-c.alerts:
		want(t, c.receiver.Name+"'s alert", string(alert.Kind)+" "+string(alert.State), string(kind)+" "+string(state))
	case <-time.After(timeout):
		t.Fatalf("%s heard nothing", c.receiver.Name)
	}
}

func TestADeadReceiverDelaysNoOtherAndCatchesUpAfterARestart(t *testing.T) {
	t.Parallel()
	dead, alive := newChat(t, "dead", false), newChat(t, "alive", true)
	cfg := testConfig(t, config.EventClock)
	cfg.Receivers = []config.Receiver{dead.receiver, alive.receiver}
	d := startWithJobs(t, cfg)
	d.send("m.release", `{"job": "nobody"}`) // only an info
	d.send("m.disruption", `{"kind": "down", "until": 500}`)
	alive.hears(t, events.MachineDown, events.Firing)
	alive.hears(t, events.GuaranteeBroken, events.Firing)
	d.stop()

	dead.up.Store(true)
	startWithJobs(t, cfg).send("m.disruption", `{"kind": "up"}`)
	dead.hears(t, events.MachineDown, events.Firing)
	dead.hears(t, events.GuaranteeBroken, events.Firing)
	dead.hears(t, events.MachineDown, events.Resolved)
	dead.hears(t, events.GuaranteeBroken, events.Resolved)
}

func unusedAddress() string {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	return must(listener.Addr().String(), listener.Close())
}

func fetch(url string) (string, error) {
	response, err := (&http.Client{Transport: &http.Transport{DisableKeepAlives: true}}).Get(url)
	if err != nil {
		return "", err
	}
	body := must(io.ReadAll(response.Body))
	return string(body), response.Body.Close()
}

func TestMetrics(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t, config.EventClock)
	cfg.HTTP = unusedAddress()
	d := startWithJobs(t, cfg)
	d.next("")
	d.send("m.disruption", add("X", 1000))
	d.status()
	d.send("m.release", `{"job": "nobody"}`)
	d.send("m.disruption", `{"kind": "down", "until": 5}`)
	d.status()
	wantText(t, must(fetch("http://"+cfg.HTTP+"/metrics")), "leeway_active 1\n", `leeway_guarantee_holds{machine="m"} 0`+"\n",
		`leeway_slack_seconds{machine="m"} -300`+"\n", `leeway_menu_size{machine="m"} 1`+"\n", `leeway_machine_down{machine="m"} 1`+"\n",
		`leeway_resolves_total{cause="new_job",machine="m"} 1`+"\n", `leeway_rejected_events_total{machine="m"} 1`+"\n",
		"leeway_decision_seconds_count 1\n", "leeway_solve_seconds_count 2\n", "leeway_input_lag_seconds_count 3\n")
}
