package main

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
	"github.com/leeway-scheduling/leeway/plan/orders"
)

const timeHelp = `A TIME is a date such as "2027-03-15 08:00" or 2027-03-15T08:00:00+01:00, a plain number of units
from the machine's time zero, or a duration from now such as 45m. A day alone is its end for
a due, and its start for a release.`

// A timeFlag is a TIME. It becomes a date only once the configuration and the
// machine's present are known.
type timeFlag string

func (f *timeFlag) String() string { return string(*f) }
func (f *timeFlag) Type() string   { return "TIME" }

func (f *timeFlag) Set(text string) error {
	_, notDuration := orders.ParseDuration(text)
	_, notDayFirst := orders.ParseDate(text, time.UTC, orders.DayFirst)
	_, notMonthFirst := orders.ParseDate(text, time.UTC, orders.MonthFirst)
	if notDuration != nil && notDayFirst != nil && notMonthFirst != nil {
		return errors.New(`expected a date such as "2027-03-15 08:00", a number, or a duration from now such as 45m`)
	}
	*f = timeFlag(text)
	return nil
}

// date resolves a TIME. A duration counts from the machine's own present, which
// under the events clock is not the computer's.
func (r *remote) date(f timeFlag, machine string) (plan.Date, error) {
	return r.dateBy(parseMoment, f, machine, plan.Date{})
}

// A dateParser says what a day with no time of day is.
type dateParser func(text string, zone *time.Location, order orders.DateOrder) (plan.Date, error)

// parseMoment refuses a day alone, which is neither a release nor a due here.
func parseMoment(text string, zone *time.Location, order orders.DateOrder) (plan.Date, error) {
	start, err := orders.ParseDate(text, zone, order)
	if end, _ := orders.ParseDue(text, zone, order); !start.Equal(end) {
		return plan.Date{}, errors.New("expected a time of day as well")
	}
	return start, err
}

// dateBy counts a duration from now, if that is given.
func (r *remote) dateBy(parse dateParser, f timeFlag, machine string, now plan.Date) (plan.Date, error) {
	if f == "" {
		return plan.Date{}, nil
	}
	text := string(f)
	date, notDate := parse(text, r.cfg.Zone, r.cfg.DateOrder)
	if notDate == nil {
		return date, nil
	}
	if strings.Contains(text, ":") {
		// Never a duration: 14:30 is far more likely meant as a time of day.
		return plan.Date{}, badInput(fmt.Errorf("%.60q: %w", text, notDate))
	}
	length, err := orders.ParseDuration(text)
	if err != nil {
		return plan.Date{}, badInput(fmt.Errorf("%.60q: %w", text, notDate))
	}
	return r.after(length, machine, now)
}

// timeOf returns a status for what it says of the machine's time. A machine that is
// yet to be made will have the configured one.
func (r *remote) timeOf(machine string) (events.Status, error) {
	status, err := call(r, r.StatusPage, machine, events.StatusRequest{Limit: 1})
	if failure, ok := errors.AsType[*events.Error](err); ok && failure.Code == events.UnknownMachine {
		now := plan.WallDate(time.Now().In(r.cfg.Zone))
		return events.Status{At: now, Unit: r.cfg.Unit.String(), WorkingTime: r.cfg.Timeline(machine).Calendar != nil}, nil
	}
	return status, err
}

func (r *remote) after(length plan.Duration, machine string, now plan.Date) (plan.Date, error) {
	status, err := r.timeOf(machine)
	if err != nil {
		return plan.Date{}, err
	}
	if now.IsZero() {
		now = status.At
	}
	timeline := calendar.Timeline{Unit: unitOf(status)}
	ticks, err := timeline.Duration(length)
	if err != nil {
		return plan.Date{}, badInput(fmt.Errorf("%s from now: %w", length, err))
	}
	if wall, ok := now.Wall(); ok {
		timeline.Zero, timeline.Zone = wall, wall.Location()
		return timeline.Date(ticks), nil
	}
	units, _ := now.Plain()
	return plan.PlainDate(units + timeline.Units(ticks)), nil
}

// A durationFlag is a DURATION: a plain number of units, or spelled out.
type durationFlag plan.Duration

func (f *durationFlag) String() string { return plan.Duration(*f).String() }
func (f *durationFlag) Type() string   { return "DURATION" }

func (f *durationFlag) Set(text string) error {
	length, err := orders.ParseDuration(text)
	*f = durationFlag(length)
	return err
}

// A workFlag is the DURATION of a processing or a setup. It stays text until the
// length of a day on the machine is known.
type workFlag string

func (f *workFlag) String() string { return string(*f) }
func (f *workFlag) Type() string   { return "DURATION" }

func (f *workFlag) Set(text string) error {
	*f = workFlag(text)
	_, err := orders.ParseDuration(text)
	return err
}

// work resolves a DURATION as an orders file would. It asks whether the machine has
// shifts only if that matters.
func (r *remote) work(f workFlag, machine string) (plan.Duration, error) {
	if f == "" {
		return plan.Duration{}, nil
	}
	if length, err := orders.ParseWork(string(f), r.cfg.DayHours, true); err == nil {
		return length, nil
	}
	status, err := r.timeOf(machine)
	if err != nil {
		return plan.Duration{}, err
	}
	length, err := orders.ParseWork(string(f), r.cfg.DayHours, status.WorkingTime)
	if err != nil {
		return plan.Duration{}, badInput(fmt.Errorf("%.60q: %w", f, err))
	}
	return length, nil
}
