//go:build alertmanager

package dispatcher

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
)

// TestRealAlertmanager needs Debian's prometheus-alertmanager.
func TestRealAlertmanager(t *testing.T) {
	address, dir := unusedAddress(), t.TempDir()
	cfg := testConfig(t, config.EventClock)
	cfg.Receivers = []config.Receiver{{Name: "pager", Kind: config.Alertmanager, Least: events.Warning, URL: "http://" + address}}
	d := startWithJobs(t, cfg)
	d.send("m.disruption", `{"kind": "down", "until": 500}`) // while nobody listens yet

	file := filepath.Join(dir, "alertmanager.yml")
	if err := os.WriteFile(file, []byte("route: {receiver: nobody}\nreceivers: [{name: nobody}]\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	server := exec.CommandContext(t.Context(), "prometheus-alertmanager",
		"--config.file="+file, "--storage.path="+dir, "--web.listen-address="+address, "--cluster.listen-address=")
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Wait() }) // it reports being killed

	holds := func(want string) {
		t.Helper()
		var got string
		for deadline := time.Now().Add(timeout); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
			body, err := fetch("http://" + address + "/api/v2/alerts")
			if err != nil {
				continue
			}
			var names []string
			for _, alert := range decoded[[]struct{ Labels map[string]string }]([]byte(body)) {
				names = append(names, alert.Labels["alertname"]+"/"+alert.Labels["machine"]+"/"+alert.Labels["severity"])
			}
			if slices.Sort(names); strings.Join(names, " ") == want {
				return
			}
			got = body
		}
		t.Fatalf("Alertmanager holds %s, want %q", got, want)
	}
	holds("guarantee_broken/m/critical machine_down/m/critical")
	d.send("m.disruption", `{"kind": "down", "until": 5000}`) // new figures, the same identities
	d.send("m.disruption", `{"kind": "up", "at": 30}`)
	holds("guarantee_broken/m/critical")
	d.request("leeway.replan.m", "")
	holds("promise_moved/m/critical")
}
