// Package config turns flags, LEEWAY_* variables and a YAML file into one
// validated [Config]. It checks all of them before any is used, and names every
// fault at once.
package config

import (
	"fmt"
	"time"
	_ "time/tzdata" // Shop computers and containers often have no zone data.

	"github.com/rs/zerolog"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
	"github.com/leeway-scheduling/leeway/plan/orders"
	"github.com/leeway-scheduling/leeway/solver"
)

// A Config holds every setting. Start from [Default] or [Load].
type Config struct {
	// Data is the directory of the journal.
	Data string
	// Listen is the address of the embedded NATS server. Port 0 picks a free one.
	Listen string
	// NATS is the URL of a server to join instead. It may hold a password.
	NATS string
	// HTTP is the address of the operator page, or [Off].
	HTTP string
	// HTTPHosts are the names that the page answers to, besides its own.
	HTTPHosts []string
	// MQTT is the address of the embedded server's MQTT listener, or [Off].
	MQTT string
	// Receivers are where alerts are sent.
	Receivers []Receiver
	// Retention is how long events, history and alerts are kept.
	Retention time.Duration
	// Replicas is how many copies new streams have. Zero leaves it to the server's kind.
	Replicas int
	Group    Group
	Access   Access

	Clock Clock
	// Unit is what a plain number counts: a whole number of milliseconds.
	Unit time.Duration
	// Zone is where dates with no offset are read, and where times are shown.
	Zone *time.Location

	Target   solver.Target
	Promise  solver.Promising
	Menu     Menu
	Replan   Replan
	Releases Releases
	// Handover is added to every job's worst case.
	Handover plan.Time
	// Tolerance is how far a promise may be at risk before an alert fires.
	Tolerance plan.Time
	// Grace is how long an overdue release is awaited.
	Grace plan.Time

	// shop is the shop time of every machine that is not among machines, which go by token.
	shop     shopTime
	machines map[string]shopTime

	// DateOrder and Columns say how to read orders files.
	DateOrder orders.DateOrder
	Columns   map[string]string
	// Sheet names a workbook's sheet. Encoding and Decimal ("point" or "comma") are
	// empty if the file is to tell.
	Sheet, Encoding, Decimal string
	// DayHours is the work in a duration of one day. It is zero unless given.
	DayHours time.Duration
	// Now stands for the present when a file is read. It is absent unless given.
	Now plan.Date
	// AsOf stands in for Now where dated orders are studied, and never in the daemon.
	AsOf plan.Date

	Log Log
}

// Off is the address of a listener that is turned off.
const Off = "off"

// A Clock says where a machine's time comes from.
type Clock string

// The clocks.
const (
	WallClock  Clock = "wall"
	EventClock Clock = "events"
)

// A Menu says whether slack gained on the floor widens the choice of jobs.
type Menu string

// The kinds of menu.
const (
	Widened Menu = "widened"
	Strict  Menu = "strict"
)

// Replan says what causes a re-solve.
type Replan string

// A violated order always causes a re-solve; a broken guarantee may too.
const (
	ReplanOnOrder     Replan = "order"
	ReplanOnGuarantee Replan = "guarantee"
)

// Releases says whether a job waits for its release event.
type Releases string

// A reported release needs an event; an assumed one only needs its time to come.
const (
	Reported Releases = "reported"
	Assumed  Releases = "assumed"
)

// Log says what is logged, and how.
type Log struct {
	Level  zerolog.Level
	Format LogFormat
}

// A LogFormat is the look of a log line.
type LogFormat string

// AutoLog is TextLog on a terminal and JSONLog anywhere else.
const (
	AutoLog LogFormat = "auto"
	TextLog LogFormat = "text"
	JSONLog LogFormat = "json"
)

// Default returns the configuration in which nothing is set.
func Default() Config {
	var c Config
	for _, s := range settings {
		if err := s.apply(&c, s.fallback); err != nil {
			panic(fmt.Sprintf("config: the default of %s is invalid: %v", s.key, err))
		}
	}
	return c
}

// UnitText spells the unit exactly and briefly: "1m", not "1m0s".
func (c Config) UnitText() string {
	return calendar.SpellUnit(c.Unit)
}
