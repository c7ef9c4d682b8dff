package config

import (
	"errors"
	"fmt"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/orders"
)

// Reading returns the settings for [orders.Read].
func (c Config) Reading() orders.Options {
	return orders.Options{
		Unit: c.Unit, Zone: c.Zone, DateOrder: c.DateOrder, Columns: c.Columns,
		Sheet: c.Sheet, Encoding: c.Encoding, Decimal: orders.Decimal(c.Decimal), DayHours: c.DayHours,
		HasShifts: func(machine string) bool { return c.Timeline(machine).Calendar != nil },
	}
}

// Loads returns the load of each machine in the book, by its token. The error has a
// line for each machine that a daemon would refuse unseen.
func (c Config) Loads(book orders.Book, at plan.Date) (map[string]events.LoadRequest, error) {
	requests := make(map[string]events.LoadRequest, len(book.Machines))
	var faults []error
	for _, machine := range book.Machines {
		token := events.Token(machine.Name)
		if other, taken := requests[token]; taken {
			faults = append(faults, fmt.Errorf("machines %q and %q would share the subject token %q: rename one", other.Name, machine.Name, token))
			continue
		}
		requests[token] = events.LoadRequest{Name: machine.Name, Unit: c.UnitText(), At: at, Jobs: machine.Orders}
		if err := errors.Join(events.CheckToken(token), requests[token].Validate()); err != nil {
			faults = append(faults, fmt.Errorf("machine %q: %w", machine.Name, err))
		}
	}
	if len(faults) > 0 {
		return nil, errors.Join(faults...)
	}
	return requests, nil
}
