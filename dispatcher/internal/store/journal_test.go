package store

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/leeway-scheduling/leeway/dispatcher/internal/machine"
	"github.com/leeway-scheduling/leeway/events"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T) *Store {
	t.Parallel()
	s, err := Open(t.Context(), Options{Dir: t.TempDir(), Listen: "127.0.0.1:0"})
	check(t, err)
	t.Cleanup(func() { check(t, s.Close()) })
	return s
}

// noting returns a record that carries a text.
func noting(text string) Record {
	return Record{Change: &machine.Change{History: []events.Entry{{Rejected: &events.Rejected{Error: text}}}}}
}

// replay returns the journal of m, and the texts of its records.
func replay(ctx context.Context, s *Store) (journal *Journal, texts string, err error) {
	journal, err = s.Replay(ctx, "m", func(change machine.Change) error {
		texts += change.History[0].Rejected.Error
		return nil
	})
	return journal, texts, err
}

func write(t *testing.T, s *Store, records ...Record) *Journal {
	t.Helper()
	journal, _, err := replay(t.Context(), s)
	check(t, err)
	for _, record := range records {
		check(t, journal.Append(t.Context(), record))
	}
	return journal
}

// publish stores so many events of a machine, and returns the last sequence.
func publish(t *testing.T, s *Store, token string, count int) (seq uint64) {
	t.Helper()
	for i := range count {
		ack, err := s.js.Publish(t.Context(), events.EventSubject(token, events.Release), fmt.Appendf(nil, "event-%d;", i))
		check(t, err)
		seq = ack.Sequence
	}
	return seq
}

func TestOnlyOneWriterWins(t *testing.T) {
	s := open(t)
	stale := write(t, s, noting("a"))
	write(t, s, noting("b"))
	for _, text := range []string{"c", strings.Repeat("c", 2*maxPlain)} {
		if stale.Append(t.Context(), noting(text)) == nil {
			t.Error("a stale journal took a record")
		}
	}
	if _, texts, err := replay(t.Context(), s); texts != "ab" || err != nil {
		t.Errorf("replay = %.20q, %v; want ab", texts, err)
	}
}

// noise returns a text that compresses badly.
func noise(size int) string {
	random := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	for text.Len() < size {
		fmt.Fprintf(&text, "%x", random.Uint64())
	}
	return text.String()
}

func TestRecordAboveThePayloadLimit(t *testing.T) {
	s := open(t)
	large := noise(3 * s.MaxBody())
	write(t, s, noting("a"), noting(large), Record{Cursor: publish(t, s, "m", 7)})
	journal, texts, err := replay(t.Context(), s)
	check(t, err)
	if texts != "a"+large || journal.Cursor() != 7 {
		t.Errorf("replayed %d bytes to cursor %d, want %d bytes and 7", len(texts), journal.Cursor(), 1+len(large))
	}
}

func TestUnreadableJournalIsRefused(t *testing.T) {
	for name, c := range map[string]struct {
		remove      uint64
		append, why string
	}{
		"first record gone": {remove: 1, why: "follows record 1"},
		"chunk gone":        {remove: 2, why: "chunk 2"},
		"inner record gone": {remove: 3, why: "follows record 3"},
		"foreign message":   {append: `{"hello": 1}`, why: "names no format"},
		"newer format":      {append: `{"format": 2, "change": 5}`, why: "newer leeway"},
	} {
		t.Run(name, func(t *testing.T) {
			s := open(t)
			write(t, s, noting("a"), noting(strings.Repeat("b", 2*maxPlain)), noting("c"))
			if c.remove != 0 {
				check(t, s.journal.DeleteMsg(t.Context(), c.remove))
			} else {
				_, err := s.js.Publish(t.Context(), recordPrefix+"m", []byte(c.append))
				check(t, err)
			}
			if _, _, err := replay(t.Context(), s); err == nil || !strings.Contains(err.Error(), c.why) {
				t.Errorf("replay: %v, want %q", err, c.why)
			}
		})
	}
}

func TestCrashAmongAlertsSendsOnlyTheRest(t *testing.T) {
	s := open(t)
	journal := write(t, s, Record{Alerts: []events.Alert{{ID: "m-1", Revision: 1}, {ID: "m-1", Revision: 2}, {ID: "m-2", Revision: 1}}})
	journal.unsent = journal.unsent[:1]
	check(t, journal.SendAlerts(t.Context()))

	live, err := s.conn.SubscribeSync("leeway.alerts.m")
	check(t, err)
	check(t, write(t, s).SendAlerts(t.Context()))
	check(t, write(t, s, Record{Alerts: []events.Alert{{ID: "m-3", Revision: 1}}}).SendAlerts(t.Context()))
	for _, want := range []string{"m-1/2", "m-2/1", "m-3/1"} {
		msg, err := live.NextMsg(30 * time.Second)
		check(t, err)
		if got := msg.Header.Get("Nats-Msg-Id"); got != want {
			t.Errorf("alert %s came, want %s", got, want)
		}
	}
}

func TestPublicURLHidesCredentials(t *testing.T) {
	s := Store{url: "nats://user:p@ss@a:1,tls://token@b,user:pw@c:3,d"}
	if got, want := s.PublicURL(), "nats://a:1,tls://b,c:3,d"; got != want {
		t.Errorf("PublicURL = %q, want %q", got, want)
	}
}
