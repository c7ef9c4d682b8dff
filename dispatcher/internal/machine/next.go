package machine

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

// An offer is what a free machine has been told.
type offer struct {
	Made    bool      `json:"made,omitempty"`
	Waiting bool      `json:"waiting,omitempty"`
	Until   plan.Time `json:"until,omitempty"`
}

// Next answers a controller, and claims the job that it answers with. While a
// solve is pending it returns [ErrNeedsPlan] to a patient caller, and tells any
// other to wait.
func (m *Machine) Next(wall time.Time, request events.NextRequest, patient bool) (events.Decision, error) {
	key := answerKey(events.TopicNext, request.ID)
	if first, repeated := m.answers.get(key); repeated {
		return *first.Decision, nil
	}
	completed, err := m.namedJob(request.Completed)
	if err == nil {
		err = m.advanceRequest(wall, request.At)
	}
	if err != nil {
		return events.Decision{}, err
	}
	var b blame
	if completed != nil && completed.State != events.Done {
		m.recordCompletion(completed)
		b = m.complete(completed, m.Now)
	}
	m.expireReleases()
	m.checkGuarantee(b)

	decision, err := m.answer(request, patient)
	if err != nil {
		m.offerNext()
		return events.Decision{}, err
	}
	if request.ID != "" {
		m.rememberAnswer(answer{Key: key, Decision: &decision})
	}
	return decision, nil
}

// namedJob returns nil if the request names none.
func (m *Machine) namedJob(id string) (*job, error) {
	if err := m.mustExist(); err != nil || id == "" {
		return nil, err
	}
	return m.find(id, 0)
}

func (m *Machine) recordCompletion(j *job) {
	m.Breach.Replanned = false
	event := events.Event{Type: events.Completion, Job: j.ID}
	m.history = append(m.history, events.Entry{At: m.present(), Type: event.Type, Event: &event})
}

func (m *Machine) answer(request events.NextRequest, patient bool) (events.Decision, error) {
	wanted, err := m.namedJob(request.Job)
	if err != nil {
		return events.Decision{}, err
	}
	if m.Replanning.Pending && patient {
		return events.Decision{}, ErrNeedsPlan
	}
	if j := m.running(); j != nil {
		return m.answerBusy(request, j, wanted)
	}
	v := m.decide()
	if wanted != nil && !m.Outage.Down && !m.Replanning.Pending {
		if err := m.checkPick(v.menu, wanted); err != nil {
			return events.Decision{}, err
		}
		v.action, v.reason, v.job = events.ActionRun, events.ReasonRequested, wanted
		v.explanation = wanted.ID + " was asked for, and endangers no promise."
	}
	if v.action == events.ActionWait && v.until <= m.Now && !m.settings.AssumeReleases {
		// The grace ends this instant. The same answer again would be an endless wait.
		m.giveUpOn(v.job)
		return m.answer(request, patient)
	}

	decision := m.render(v, min(cmp.Or(request.Limit, defaultMenuLimit), events.PageSize))
	decision.Request = request.ID
	switch {
	case v.action == events.ActionRun && !request.Peek:
		decision.Claimed = true
		decision.Seq = m.publish(decision)
		m.claim(v.job)
		m.checkGuarantee(blame{})
	case wanted != nil && v.action == events.ActionRun:
		m.offerNext() // a peek at another entry is no news to anyone else
		decision.Seq = m.Decisions
	default:
		decision.Seq = m.makeOffer(v, decision)
	}
	return decision, nil
}

func (m *Machine) answerBusy(request events.NextRequest, j, wanted *job) (events.Decision, error) {
	var decision events.Decision
	switch last := m.decision; {
	case m.Outage.Down:
		decision = m.render(m.decide(), 0)
		decision.Seq = m.publishIfNew(decision)
	case wanted != nil && wanted != j:
		return decision, events.Errorf(events.NotOnMenu, "%s is not on the menu: %s is running; complete it or abort it first", wanted.ID, j.ID)
	case last.Claimed && last.Job == j.ID && last.Attempt == j.Attempt:
		decision = last
		decision.Repeat = true
	default:
		decision = m.render(verdict{action: events.ActionRun, reason: events.ReasonRunning, job: j,
			explanation: fmt.Sprintf("%s has been running since %s.", j.ID, m.spell(m.startOf(j)))}, 0)
		decision.Claimed, decision.Repeat = true, true
		decision.Seq = m.publish(decision)
	}
	decision.Request, decision.Claimed = request.ID, decision.Claimed && !request.Peek
	return decision, nil
}

// offerNext tells a free machine its decision, if that is news.
func (m *Machine) offerNext() {
	if m.Run.Job == "" && !m.Replanning.Pending {
		v := m.decide()
		m.makeOffer(v, m.render(v, defaultMenuLimit))
	}
}

// makeOffer returns the sequence number that the decision goes by.
func (m *Machine) makeOffer(v verdict, decision events.Decision) uint64 {
	made := m.Offer.Made
	m.Offer = offer{Made: true, Waiting: v.action == events.ActionWait, Until: v.until}
	if !made {
		return m.publish(decision)
	}
	return m.publishIfNew(decision)
}

func (m *Machine) publishIfNew(d events.Decision) uint64 {
	last := m.decision
	listed := min(len(d.Menu), len(last.Menu))
	if d.Action == last.Action && d.Job == last.Job && d.Reason == last.Reason && d.Plan == last.Plan &&
		d.Until.Equal(last.Until) && d.MenuSize == last.MenuSize && slices.Equal(d.Menu[:listed], last.Menu[:listed]) {
		return last.Seq
	}
	return m.publish(d)
}

func (m *Machine) publish(decision events.Decision) uint64 {
	m.Decisions++
	decision.Seq = m.Decisions
	decision.Menu = decision.Menu[:min(len(decision.Menu), defaultMenuLimit)]
	m.decision = decision
	m.history = append(m.history, events.Entry{At: decision.At, Decision: &decision})
	m.outbox.Decisions = append(m.outbox.Decisions, decision)
	return decision.Seq
}
