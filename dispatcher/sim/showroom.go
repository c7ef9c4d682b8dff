package sim

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/events/client"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

const (
	// ShowroomHandover is the handover that a [Showroom]'s daemon should allow for.
	ShowroomHandover = 4 * minute
	// A free machine stands long enough for its menu to be seen, and longer if a
	// visitor has freed it, who may want to choose.
	ownPause     = 2 * minute
	visitorPause = 8 * minute

	fewestOpen, batchSize = 7, 6
	breakdownEvery        = 150 * minute
	repairTakes           = 45 * minute
)

// ShowroomHours are two shifts a day, with their breaks.
func ShowroomHours() calendar.Spec {
	hours := func(from, to float64) calendar.Hours {
		return calendar.Hours{From: time.Duration(from * float64(time.Hour)), To: time.Duration(to * float64(time.Hour))}
	}
	shift := calendar.Shift{Hours: hours(6, 22), Breaks: []calendar.Hours{hours(9, 9.25), hours(12, 12.5), hours(18, 18.5)}}
	for day := range time.Weekday(7) {
		shift.Days = append(shift.Days, day)
	}
	return calendar.Spec{Shifts: []calendar.Shift{shift}}
}

// A Showroom is a shop that never runs out of work, for a person to watch and to
// meddle with. Unlike [Play] it has no script: each minute it looks at what the
// daemon says, whoever brought that about, and does what a crew would.
type Showroom struct {
	daemon   *client.Client
	timeline calendar.Timeline
	chance   *rand.Rand
	stations []*station
	now      plan.Time
}

type station struct {
	name  string
	parts []workOrder
	// ordered counts the jobs so far, from the first one's number.
	ordered int
	// job needs work for left more. A free machine asks for the next at askAt.
	job         string
	left, askAt plan.Time
}

// NewShowroom returns a shop that opens at the timeline's zero. The daemon must be on
// the events clock, with the same calendar.
func NewShowroom(daemon *client.Client, timeline calendar.Timeline) *Showroom {
	s := &Showroom{daemon: daemon, timeline: timeline, chance: rand.New(rand.NewPCG(1, 2))}
	parts := [][]workOrder{sawOrders, latheOrders, millOrders}
	for i, name := range []string{"Band saw", "Lathe 1", "Mill 1", "Cold saw", "Lathe 2", "Mill 2"} {
		s.stations = append(s.stations, &station{name: name, parts: parts[i%len(parts)], ordered: 1000*(i+1) + 100})
	}
	return s
}

// Step works for one minute of shop time.
func (s *Showroom) Step(ctx context.Context) error {
	for i, st := range s.stations {
		breaks := s.now%breakdownEvery == breakdownEvery/2 && int(s.now/breakdownEvery+1)%len(s.stations) == i
		if err := s.work(ctx, st, breaks); err != nil {
			return fmt.Errorf("machine %s at %s: %w", st.name, s.timeline.Moment(s.now), err)
		}
	}
	s.now += minute
	return nil
}

func (s *Showroom) work(ctx context.Context, st *station, breaks bool) error {
	if s.now == 0 {
		return s.order(ctx, st, 2*batchSize, 0)
	}
	status, err := s.daemon.Status(ctx, st.name, events.StatusRequest{At: s.timeline.Date(s.now), Open: true})
	if err != nil {
		return err
	}
	var backlog plan.Time
	for _, job := range status.Jobs {
		backlog = max(backlog, s.time(job.WorstCompletion))
		if job.State == events.Expected && s.time(job.Release) <= s.now+8*minute {
			err = errors.Join(err, s.report(ctx, st, events.Event{Type: events.Release, Job: job.ID}))
		}
		if job.ID == status.Running && job.ID != st.job {
			worst := s.time(job.WorstCompletion) - s.now - ShowroomHandover
			st.job, st.left = job.ID, worst*plan.Time(84+s.chance.IntN(16))/100
		}
	}
	if status.OpenJobs < fewestOpen && !status.Down {
		err = errors.Join(err, s.order(ctx, st, batchSize, backlog))
	}
	return errors.Join(err, s.operate(ctx, st, status, breaks))
}

func (s *Showroom) operate(ctx context.Context, st *station, status events.Status, breaks bool) error {
	switch {
	case status.Down && (status.DownUntil.IsZero() || s.time(status.DownUntil) > s.now):
	case status.Down:
		return s.report(ctx, st, events.Event{Type: events.Disruption, Kind: events.Up})
	case breaks:
		return s.report(ctx, st, events.Event{Type: events.Disruption, Kind: events.Down, Until: s.timeline.Date(s.now + repairTakes)})
	case status.Running != "":
		if st.left -= minute; st.left < minute {
			st.job, st.askAt = "", s.now+ownPause
			return s.report(ctx, st, events.Event{Type: events.Completion, Job: status.Running})
		}
	case st.job != "":
		st.job, st.askAt = "", s.now+visitorPause
	case s.now >= st.askAt:
		_, err := s.daemon.Next(ctx, st.name, events.NextRequest{})
		return err
	}
	return nil
}

// order loads more jobs, due in threes, with some room after the work before them.
func (s *Showroom) order(ctx context.Context, st *station, jobs int, backlog plan.Time) error {
	request := events.LoadRequest{Name: st.name, At: s.timeline.Date(s.now)}
	end := max(backlog, s.now) / minute
	for range jobs / 3 {
		var three [3]workOrder
		begin := end
		for i := range three {
			st.ordered++
			part := st.parts[st.ordered%len(st.parts)]
			three[i] = workOrder{id: fmt.Sprintf("WO-%d", st.ordered), part: part.part, quoted: part.quoted}
			end += part.quoted + part.quoted/10 + ShowroomHandover/minute
		}
		if begin > s.now/minute {
			three[2].delivery = begin + 20
		}
		for i, w := range three {
			w.due = (end + plan.Time(10+15*i+s.chance.IntN(30))) / 15 * 15
			request.Jobs = append(request.Jobs, w.job(s.timeline).Order)
		}
	}
	_, err := s.daemon.Load(ctx, st.name, request)
	return err
}

// report does not wait for a verdict, as a visitor may have overtaken the event.
func (s *Showroom) report(ctx context.Context, st *station, event events.Event) error {
	_, err := s.daemon.Send(ctx, st.name, event)
	return err
}

// time takes a date that is absent for the present.
func (s *Showroom) time(date plan.Date) plan.Time {
	if wall, dated := date.Wall(); dated {
		return s.timeline.At(wall)
	}
	return s.now
}
