package config

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

// shopTime is when a machine works, and how sure its orders are.
type shopTime struct {
	// name is empty for the plant's, and zone is nil if it is the configuration's.
	name        string
	zone        *time.Location
	spec        calendar.Spec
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
	return calendar.Timeline{Unit: c.Unit, Zone: cmp.Or(own.zone, c.Zone), Calendar: own.calendar, Uncertainty: own.uncertainty}
}

// WithCalendar returns the configuration with another calendar for the plant, in its zone.
func (c Config) WithCalendar(spec calendar.Spec) (Config, error) {
	built, err := calendar.New(spec, cmp.Or(c.shop.zone, c.Zone))
	c.shop.spec, c.shop.calendar = spec, built
	return c, err
}

// MachinesBesides returns the names under "machines" that stand for none of those
// given, in order. Such a name may be misspelled.
func (c Config) MachinesBesides(names []string) []string {
	present := make(map[string]bool, len(names))
	for _, name := range names {
		present[events.Token(name)] = true
	}
	var absent []string
	for token, own := range c.machines {
		if !present[token] {
			absent = append(absent, own.name)
		}
	}
	slices.Sort(absent)
	return absent
}

// The sections of the file that have no flags or variables.
const (
	calendarKey = "calendar"
	machinesKey = "machines"
)

// readShopTime comes after the settings, whose zone and uncertainty it builds on.
func (d *document) readShopTime(c *Config) {
	c.shop = d.calendar(c, c.shop, d.sections[calendarKey])
	for _, entry := range d.sections[machinesKey].items() {
		fields := d.fields(entry, "name", calendarKey, uncertaintyKey)
		if fields == nil {
			continue
		}
		name := d.machineName(c, entry, fields["name"])
		section := func(key string) node {
			return node{fields[key].Node, fmt.Sprintf("%s[%s].%s", machinesKey, name, key)}
		}
		own := d.calendar(c, c.shop, section(calendarKey))
		own.name, own.uncertainty = name, d.uncertainty(c, section(uncertaintyKey))
		if c.machines == nil {
			c.machines = map[string]shopTime{}
		}
		c.machines[events.Token(name)] = own
	}
}

func (d *document) machineName(c *Config, entry, name node) string {
	if name.absent() || name.Kind != yaml.ScalarNode {
		d.fault(entry, "expected the machine's name")
		return ""
	}
	token := events.Token(name.text())
	if events.CheckToken(token) != nil {
		d.fault(name, "expected a machine's name as in the orders, or its token")
	} else if other, taken := c.machines[token]; taken {
		d.fault(name, "expected each machine once, but %q is the same", other.name)
	}
	return name.text()
}
