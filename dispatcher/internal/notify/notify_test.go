package notify

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rs/zerolog"
	"go.uber.org/goleak"

	"github.com/leeway-scheduling/leeway/events"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// kept is a Source of alerts that are all there from the start.
type kept struct {
	alerts, firing []events.Alert
	cursor         atomic.Uint64
}

func (k *kept) Next(ctx context.Context, after uint64) (uint64, events.Alert, error) {
	if after < uint64(len(k.alerts)) {
		return after + 1, k.alerts[after], nil
	}
	<-ctx.Done()
	return 0, events.Alert{}, ctx.Err()
}

func (k *kept) Firing(context.Context) ([]events.Alert, error) { return k.firing, nil }

func (k *kept) SaveCursor(_ context.Context, _ string, seq uint64) error {
	k.cursor.Store(seq)
	return nil
}

// alerts reads "ID STATE SEVERITY", and "ack" for an acknowledged one.
func alerts(lines ...string) (all []events.Alert) {
	for _, line := range lines {
		words := strings.Fields(line)
		alert := events.Alert{
			ID: words[0], State: events.AlertState(words[1]), Severity: events.Severity(words[2]), Acknowledged: len(words) > 3,
			Machine: "lathe", Kind: events.GuaranteeBroken, Explanation: line,
		}
		if alert.State == events.Notice {
			alert.Kind = events.PromiseMoved
		}
		all = append(all, alert)
	}
	return all
}

type rig struct {
	*testing.T
	bodies chan []byte
	log    bytes.Buffer
	stop   func()
}

// deliver answers the first posts with the given statuses, and the rest with 200.
func deliver(t *testing.T, source *kept, r Receiver, calm time.Duration, statuses ...int) *rig {
	g := &rig{T: t, bodies: make(chan []byte)}
	ctx, cancel := context.WithCancel(t.Context())
	var posts atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		body, _ := io.ReadAll(request.Body)
		if n := int(posts.Add(1)); n <= len(statuses) {
			w.WriteHeader(statuses[n-1])
			return
		}
		select {
		case g.bodies <- body:
		case <-ctx.Done():
		}
	}))
	r.URL = server.URL + "/hooks/s3cret"
	var running sync.WaitGroup
	running.Go(func() {
		Deliver(ctx, source, r, source.cursor.Load(), Timing{time.Millisecond, 2 * time.Millisecond, 20 * time.Millisecond, calm}, zerolog.New(&g.log))
	})
	g.stop = func() { cancel(); running.Wait(); server.Close() }
	t.Cleanup(g.stop)
	return g
}

func receive[B any](g *rig) (body B) {
	g.Helper()
	select {
	case data := <-g.bodies:
		if err := json.Unmarshal(data, &body); err != nil {
			g.Fatal(err)
		}
	case <-time.After(10 * time.Second):
		g.Fatal("nothing was delivered")
	}
	return body
}

func (g *rig) hears(want ...string) {
	g.Helper()
	for _, line := range want {
		if a := receive[chatMessage](g).Alert; fmt.Sprint(a.ID, " ", a.State, " ", a.Severity) != line {
			g.Fatalf("heard %+v, want %s", a, line)
		}
	}
}

func TestAWebhookHearsOnlyNews(t *testing.T) {
	source := &kept{alerts: alerts("1 firing info", "1 firing warning", "1 firing warning", "1 firing warning ack", "1 firing critical",
		"2 notice warning", "2 notice warning ack", "1 resolved critical", "1 resolved critical ack", "3 notice critical")}
	deliver(t, source, Receiver{Least: events.Warning}, time.Hour).
		hears("1 firing warning", "1 firing critical", "2 notice warning", "1 resolved critical", "3 notice critical")
}

var flapping = alerts("1 firing critical", "1 resolved critical", "2 firing critical", "2 resolved critical",
	"3 firing critical", "3 resolved critical", "4 firing critical", "4 resolved critical", "5 notice critical")

func TestAFlappingAlertEndsOnceItIsCalm(t *testing.T) {
	deliver(t, &kept{alerts: flapping}, Receiver{Least: events.Critical}, time.Second).
		hears("1 firing critical", "1 resolved critical", "2 firing critical", "5 notice critical", "2 resolved critical")
}

func TestAcknowledgingAnOldAlertEndsNoNewerOne(t *testing.T) {
	source := &kept{alerts: alerts("1 firing critical", "1 resolved critical", "2 firing critical", "1 resolved critical ack", "3 notice critical")}
	g := deliver(t, source, Receiver{Least: events.Critical}, time.Hour)
	g.hears("1 firing critical", "1 resolved critical", "2 firing critical", "3 notice critical")
	if g.stop(); source.cursor.Load() < 4 {
		t.Error("an end of alert 2 is being held back")
	}
}

func TestARefusedRefreshHoldsUpNoAlert(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusRequestEntityTooLarge) }))
	defer server.Close()
	a := newAlertmanager(newPoster(Receiver{URL: server.URL}), &kept{firing: alerts("1 firing critical")}, events.Critical, time.Hour)
	for range refusalsToBelieve {
		if a.wake().After(time.Now()) || a.tick(t.Context()) == nil {
			t.Fatal("the refresh was given up too soon")
		}
	}
	if !a.wake().After(time.Now()) {
		t.Error("the refresh is still first in line")
	}
}

func TestWhatIsHeldBackOutlastsARestart(t *testing.T) {
	source := &kept{alerts: flapping}
	first := deliver(t, source, Receiver{Least: events.Critical}, time.Hour)
	first.hears("1 firing critical", "1 resolved critical", "2 firing critical", "5 notice critical")
	first.stop()
	deliver(t, source, Receiver{Least: events.Critical}, time.Hour).hears("2 resolved critical")
}

func TestFailuresAreRetriedAndOnlyAHopelessMessageIsDropped(t *testing.T) {
	source := &kept{alerts: alerts("1 notice critical", "2 notice critical")}
	deliver(t, source, Receiver{Least: events.Critical}, time.Hour, 500, 302, 404, 429, 401, 400, 503, 500, 500).hears("1 notice critical")

	g := deliver(t, &kept{alerts: source.alerts}, Receiver{Least: events.Critical}, time.Hour, 400, 400, 400, 400, 400, 400, 400, 400)
	g.hears("2 notice critical")
	if g.stop(); !strings.Contains(g.log.String(), "dropped an alert") {
		t.Errorf("the log does not tell: %s", &g.log)
	}
}

func TestAnErrorDoesNotQuoteTheURL(t *testing.T) {
	server := httptest.NewServer(nil)
	server.Close()
	if err := post(t.Context(), newPoster(Receiver{URL: server.URL + "/s3cret"}), ""); err == nil || strings.Contains(err.Error(), "s3cret") {
		t.Errorf("got %v", err)
	}
}

func TestUsersTextCallsNobody(t *testing.T) {
	source := &kept{alerts: alerts("1 notice critical")}
	source.alerts[0].Explanation = "<!channel> @all [x](y) R&D"
	want := "CRITICAL on lathe, promise moved: &lt;!channel&gt; @\u200ball [x]\u200b(y) R&amp;D (alert 1)"
	if got := receive[chatMessage](deliver(t, source, Receiver{Least: events.Critical}, time.Hour)).Text; got != want {
		t.Errorf("got %q", got)
	}
}

func TestAlertmanagerKeepsOneIdentityForEachSeverity(t *testing.T) {
	source := &kept{alerts: alerts("1 firing warning", "1 firing critical", "1 resolved critical")}
	g := deliver(t, source, Receiver{Alertmanager: true, Least: events.Warning}, 0)
	for _, want := range []string{"warning fires ", "warning ends critical fires ", "critical ends "} {
		got := ""
		for _, p := range receive[[]postableAlert](g) {
			got += string(p.Labels.Severity) + map[bool]string{true: " fires ", false: " ends "}[p.EndsAt.After(p.StartsAt)]
		}
		if got != want {
			t.Fatalf("got %q, want %q", got, want)
		}
	}
}

func TestAlertmanagerHearsAgainOfWhatFiredBeforeARestart(t *testing.T) {
	g := deliver(t, &kept{firing: alerts("1 firing critical", "2 firing info")}, Receiver{Alertmanager: true, Least: events.Critical}, 0)
	first, second := receive[[]postableAlert](g), receive[[]postableAlert](g)
	if len(second) != 1 || first[0].Labels != second[0].Labels || !second[0].EndsAt.After(first[0].EndsAt) {
		t.Errorf("%+v, then %+v", first, second)
	}
}
