package dispatcher

import (
	"time"

	"github.com/leeway-scheduling/leeway/dispatcher/internal/machine"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/store"
	"github.com/leeway-scheduling/leeway/events"
)

// planPatience is how long a request waits for a plan under the wall clock.
const planPatience = time.Second

// A call is a request on its way through an owner.
type call struct {
	// try runs on the owner's goroutine, and again after machine.ErrNeedsPlan.
	try func(o *owner, now time.Time, patient bool) error
	// finish runs once the outcome is journalled, or the call has failed.
	finish func(error)
	// patientUntil is when to stop waiting for a plan; zero for never.
	patientUntil time.Time
	// abandoned, if set, reports that nobody waits for the answer any more.
	abandoned func() bool
	// aloud, if set, returns an answer that goes out among the step's decisions.
	aloud func() (events.Decision, bool)

	// turn is the cursor that the machine must reach first, once placed is set.
	turn   uint64
	placed bool
	err    error
}

func newCall[T any](ask func(o *owner, now time.Time, patient bool) (T, error), answer func(T, error)) *call {
	var result T
	return &call{
		try: func(o *owner, now time.Time, patient bool) (err error) {
			result, err = ask(o, now, patient)
			return err
		},
		finish: func(err error) { answer(result, err) },
	}
}

func (c *call) patient(now time.Time) bool {
	return c.patientUntil.IsZero() || now.Before(c.patientUntil)
}

// briefly limits the call's wait for a plan, where time does not stand still.
func (c *call) briefly(settings machine.Settings) *call {
	if !settings.EventClock {
		c.patientUntil = time.Now().Add(planPatience)
	}
	return c
}

func nextCall(r events.NextRequest, answer func(events.Decision, error)) *call {
	return newCall(func(o *owner, now time.Time, patient bool) (events.Decision, error) {
		return o.machine.Next(now, r, patient)
	}, answer)
}

func statusCall(r events.StatusRequest, answer func(events.Status, error)) *call {
	return newCall(func(o *owner, now time.Time, patient bool) (events.Status, error) {
		return o.machine.Status(now, r, patient)
	}, answer)
}

func replanCall(r events.ReplanRequest, answer func(events.Status, error)) *call {
	asked := false
	return newCall(func(o *owner, now time.Time, _ bool) (events.Status, error) {
		if !asked {
			if err := o.machine.Replan(now, r); err != nil {
				return events.Status{}, err
			}
			asked = true
		}
		return o.machine.Status(now, events.StatusRequest{}, true)
	}, answer)
}

// A loader is [machine.Machine.Load] or [machine.Machine.LoadOnce].
type loader func(*machine.Machine, time.Time, events.LoadRequest) (events.Loaded, error)

func loadCall(load loader, r events.LoadRequest, answer func(events.Loaded, error)) *call {
	return newCall(func(o *owner, now time.Time, _ bool) (events.Loaded, error) {
		loaded, err := load(o.machine, now, r)
		if err == nil {
			o.holdForPlan()
		}
		return loaded, err
	}, answer)
}

func ackCall(r events.AckRequest, answer func(events.Alert, error)) *call {
	return newCall(func(o *owner, now time.Time, _ bool) (events.Alert, error) {
		return o.machine.Ack(now, r)
	}, answer)
}

// headCall answers with the journal's last record, once the machine is up to date.
func headCall(answer func(head uint64, err error)) *call {
	return newCall(func(o *owner, _ time.Time, patient bool) (*store.Journal, error) {
		return o.journal, o.settled(patient)
	}, func(journal *store.Journal, err error) {
		if err != nil {
			answer(0, err)
			return
		}
		answer(journal.Head(), nil)
	})
}

func summaryCall(answer func(events.Status, error)) *call {
	return newCall(func(o *owner, _ time.Time, patient bool) (events.Status, error) {
		if err := o.settled(patient); err != nil {
			return events.Status{}, err
		}
		return o.machine.Summary(), nil
	}, answer)
}

// settled returns what keeps a read of the machine from being answered.
func (o *owner) settled(patient bool) error {
	if !o.machine.Exists() {
		return events.Errorf(events.UnknownMachine, "there is no machine %q", o.token)
	}
	if _, pending := o.machine.Pending(); pending && patient {
		return machine.ErrNeedsPlan
	}
	return nil
}
