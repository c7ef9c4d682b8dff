package machine

import (
	"encoding/json"
	"errors"
	"reflect"
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

const minute plan.Time = 60_000

// A shop does the caller's duties for one machine, in memory.
type shop struct {
	testing.TB
	*Machine
	wall time.Time
	// replica, if set, is fed only from the journal, and must always agree.
	replica *Machine
	sent    Outbox
}

func newShop(t testing.TB, settings Settings) *shop {
	settings.Unit = time.Minute
	return &shop{TB: t, Machine: New("main", settings), replica: New("main", settings), wall: time.Date(2027, 3, 15, 8, 0, 0, 0, time.UTC)}
}

// give gives an input, solves whatever is pending, and commits.
func (s *shop) give(input func() error) error {
	err := input()
	for ; errors.Is(err, ErrNeedsPlan); err = input() {
		s.solve()
	}
	s.commit()
	return err
}

func (s *shop) solve() {
	for ticket, pending := s.Pending(); pending; ticket, pending = s.Pending() {
		solved, err := solver.Solve(s.Context(), s.Problem())
		if err != nil {
			s.Fatal(err)
		}
		s.Install(s.wall, ticket, solved)
	}
}

func (s *shop) commit() {
	change, outbox := s.Commit()
	s.sent.Applied = append(s.sent.Applied, outbox.Applied...)
	s.sent.Rejected = append(s.sent.Rejected, outbox.Rejected...)
	s.sent.Decisions = append(s.sent.Decisions, outbox.Decisions...)
	s.sent.Alerts = append(s.sent.Alerts, outbox.Alerts...)
	if s.replica == nil {
		return
	}
	if change != nil {
		s.replay(s.replica, *change)
	}
	live, replayed := s.Snapshot(), s.replica.Snapshot()
	if !s.EventClock {
		replayed.State.Now, replayed.State.NowStamp = live.State.Now, live.State.NowStamp
	}
	if !reflect.DeepEqual(live, replayed) && s.json(live) != s.json(replayed) {
		s.Fatalf("replay differs from the live state:\n%s\n%s", s.json(replayed), s.json(live))
	}
}

func (s *shop) json(change Change) string {
	data, err := json.Marshal(change)
	if err != nil {
		s.Fatal(err)
	}
	return string(data)
}

func (s *shop) replay(m *Machine, change Change) {
	var stored Change
	if err := errors.Join(json.Unmarshal([]byte(s.json(change)), &stored), m.Replay(stored)); err != nil {
		s.Fatal(err)
	}
}

// restart goes on from a snapshot, with nothing cached.
func (s *shop) restart() {
	m := New(s.token, s.settings)
	s.replay(m, s.Snapshot())
	s.Machine = m
}

func (s *shop) must(input func() error) {
	if err := s.give(input); err != nil {
		s.Fatal(err)
	}
}

func (s *shop) load(orders ...plan.Order) {
	s.must(func() error {
		_, err := s.Load(s.wall, events.LoadRequest{Jobs: orders})
		return err
	})
	s.solve()
	s.commit()
}

func (s *shop) next(request events.NextRequest) (decision events.Decision, err error) {
	err = s.give(func() error {
		decision, err = s.Next(s.wall, request, true)
		return err
	})
	return decision, err
}

func (s *shop) status(at plan.Date) (status events.Status) {
	s.must(func() (err error) {
		status, err = s.Status(s.wall, events.StatusRequest{At: at}, true)
		return err
	})
	return status
}

func (s *shop) apply(event events.Event) error {
	return s.give(func() error { return s.Apply(s.wall, event) })
}

func at(minutes int) plan.Date { return plan.PlainDate(float64(minutes)) }

func number(d plan.Date) float64 {
	units, _ := d.Plain()
	return units
}
