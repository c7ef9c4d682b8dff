//go:build faults

package dispatcher

import (
	"fmt"
	"net"
	"testing"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/events/client"
)

// Requests, answers and kept alerts must cross both an account and a route.
func TestThePrintedAccountsWorkOnEveryNodeOfACluster(t *testing.T) {
	cfg := withUsers(t, testConfig(t, config.EventClock))
	var routes [3]string
	for i := range routes {
		listener := must(new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0"))
		routes[i] = must(listener.Addr().String(), listener.Close())
	}
	accounts := printedAccounts(t, &cfg, false)
	var nodes []plant
	for i, route := range routes {
		cluster := fmt.Sprintf("server_name: n%d\ncluster {name: c, listen: %q, routes: [%q, %q]}\n", i, route, "nats://"+routes[(i+1)%3], "nats://"+routes[(i+2)%3])
		nodes = append(nodes, plant{t, ownServer(t, cluster+accounts)})
	}
	cfg.NATS = nodes[0].url
	load := orders(threeJobs)
	load["other"] = load["m"]
	serveUntil(t, cfg, Options{Orders: load})
	raised := nodes[0].raiseAlert(nodes[0].as("operator"))
	for i, p := range nodes {
		controller := client.New(p.as("controller"))
		job := must(controller.Next(p.soon(), "m", events.NextRequest{})).Job
		must(controller.Apply(p.soon(), "m", events.Event{Type: events.Completion, Job: job}))
		kept := <-must(client.New(p.as("viewer")).WatchKeptAlerts(p.soon(), events.AnyMachine))
		if job != "ABC"[i:i+1] || kept.ID != raised.ID {
			t.Errorf("node %d: got the job %s and the alert %q", i, job, kept.ID)
		}
	}
}
