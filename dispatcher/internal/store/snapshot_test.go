package store

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/events"
)

// snap takes a snapshot whose text, in capitals, stands for the records so far.
func snap(t *testing.T, j *Journal, text string) {
	t.Helper()
	check(t, j.Snapshot(t.Context(), *noting(text).Change))
}

func wantReplay(t *testing.T, s *Store, want string) {
	t.Helper()
	if _, texts, err := replay(t.Context(), s); texts != want || err != nil {
		t.Fatalf("replay = %.20q, %v; want %.20q", texts, err, want)
	}
}

func wantDamage(t *testing.T, err error) {
	t.Helper()
	if !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), "leeway restore") {
		t.Fatalf("got %v, want damage and what to do about it", err)
	}
}

// spoilNewestSnapshot replaces it with one that differs in a letter.
func spoilNewestSnapshot(t *testing.T, s *Store, letter string) {
	t.Helper()
	for message, err := range s.snapshotted.walk(t.Context(), snapshotPrefix+"m") {
		check(t, err)
		if body := string(message.Body); strings.Contains(body, letter+`"`) {
			check(t, s.snapshotted.DeleteMsg(t.Context(), message.Seq))
			_, err := s.put(t.Context(), message.Subject, []byte(strings.Replace(body, letter+`"`, `X"`, 1)))
			check(t, err)
			return
		}
	}
	t.Fatalf("no snapshot ends in %s", letter)
}

func TestBadSnapshotFallsBack(t *testing.T) {
	s := open(t)
	snap(t, write(t, s, noting("a")), "A")
	snap(t, write(t, s, noting("b")), "AB")
	write(t, s, noting("c"))
	wantReplay(t, s, "ABc")
	spoilNewestSnapshot(t, s, "AB")
	wantReplay(t, s, "Abc")
	spoilNewestSnapshot(t, s, "A")
	wantReplay(t, s, "abc")
}

func TestLargeSnapshotAndItsLostChunk(t *testing.T) {
	s := open(t)
	large := noise(3 * s.MaxBody())
	snap(t, write(t, s, noting("a")), large)
	wantReplay(t, s, large)
	check(t, s.snapshotted.DeleteMsg(t.Context(), 1))
	wantReplay(t, s, "a")
}

func TestSnapshotOfAnotherChainIsNotUsed(t *testing.T) {
	s := open(t)
	j := write(t, s, noting("a"))
	j.head.Sum = checksum([]byte("another"))
	snap(t, j, "Z")
	wantReplay(t, s, "a")

	check(t, j.Append(t.Context(), noting("b")))
	_, _, err := replay(t.Context(), s)
	wantDamage(t, err)
}

func count(t *testing.T, st stream) uint64 {
	t.Helper()
	state, err := st.state(t.Context())
	check(t, err)
	return state.Msgs
}

func TestRetentionKeepsWhatIsNeeded(t *testing.T) {
	s := open(t)
	trim := func(want [4]uint64, wantHolds ...Hold) {
		t.Helper()
		holds, err := s.Trim(t.Context(), time.Now())
		check(t, err)
		got := [4]uint64{count(t, s.events), count(t, s.journal), count(t, s.snapshotted), count(t, s.alerts)}
		if got != want || !slices.Equal(holds, wantHolds) {
			t.Fatalf("events, journal, snapshots and alerts = %v with %v, want %v with %v", got, holds, want, wantHolds)
		}
	}
	large := strings.Repeat("a", 2*maxPlain)
	first := noting(large)
	first.Cursor, first.Alerts = publish(t, s, "m", 3), []events.Alert{{ID: "m-1"}}
	second := noting("b")
	second.Cursor = first.Cursor
	j := write(t, s, first, second)
	waiting := publish(t, s, "m", 2)
	trim([4]uint64{2, 3, 0, 0}, Hold{"m", true}, Hold{"m", false})

	snap(t, j, large)
	trim([4]uint64{2, 3, 2, 0}, Hold{"m", true}, Hold{"m", false}) // a replay is its fallback

	third := noting("c")
	third.Cursor = waiting
	check(t, j.Append(t.Context(), third))
	snap(t, j, "ABC")
	snap(t, j, "abC")
	publish(t, s, "of-another-group", 1)
	trim([4]uint64{1, 1, 2, 0}, Hold{"m", false}, Hold{"of-another-group", true})

	var history []string
	for entry, err := range s.History(t.Context(), "m", j.Head(), 0) {
		check(t, err)
		history = append(history, entry.Rejected.Error)
	}
	if !slices.Equal(history, []string{"c"}) {
		t.Errorf("history = %.20q, want c", history)
	}
	_, err := s.verify(t.Context())
	check(t, err)

	spoilNewestSnapshot(t, s, "abC")
	wantReplay(t, s, "ABC")
	spoilNewestSnapshot(t, s, "ABC")
	_, _, err = replay(t.Context(), s)
	wantDamage(t, err)
}

func TestRetentionKeepsWhatIsYoung(t *testing.T) {
	s := open(t)
	publish(t, s, "m", 2)
	write(t, s, Record{Cursor: 2})
	cutoff := time.Now()
	j := write(t, s, Record{Cursor: publish(t, s, "m", 3)}, Record{Cursor: 5})
	snap(t, j, "A")
	snap(t, j, "A")
	_, err := s.Trim(t.Context(), cutoff)
	check(t, err)
	if events, records := count(t, s.events), count(t, s.journal); events != 3 || records != 2 {
		t.Errorf("%d events and %d records are left, want 3 and 2", events, records)
	}
}
