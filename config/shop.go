package config

import (
	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

// shopTime is when a machine works, and how sure its orders are.
type shopTime struct {
	calendar    *calendar.Calendar
	uncertainty calendar.Uncertainty
}

// Timeline returns the time axis of a machine, by its name or its token. The caller
// sets Zero. Machines with the same calendar share it.
func (c Config) Timeline(machine string) calendar.Timeline {
	own, listed := c.machines[events.Token(machine)]
	if !listed {
		own = c.shop
	}
	line := calendar.Timeline{Unit: c.Unit, Zone: c.Zone, Calendar: own.calendar, Uncertainty: own.uncertainty}
	if own.calendar != nil {
		line.Zone = own.calendar.Zone()
	}
	return line
}
