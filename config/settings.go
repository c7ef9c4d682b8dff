package config

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/orders"
)

// A setting is one key of the file, with its variable and its flag.
type setting struct {
	key      string
	fallback string
	// help names the flag's value in back quotes, as pflag expects.
	help string
	// apply stores a value, or says what was expected.
	apply func(c *Config, text string) error
}

// The keys that need more than their row of the table.
const (
	natsKey        = "nats"
	zoneKey        = "timezone"
	nowKey         = "now"
	columnsSection = "columns."
)

// settings are applied in this order: the unit and the zone come before the values
// that are read in them.
var settings = slices.Concat([]setting{
	{"data", "leeway-data", "keep the journal in `DIR`",
		func(c *Config, text string) error { return setDirectory(&c.Data, text) }},
	{"listen", "127.0.0.1:4222", "serve NATS on `HOST:PORT`; port 0 picks a free one",
		func(c *Config, text string) error { return setAddress(&c.Listen, text) }},
	{natsKey, "", "connect to the NATS server at `URL`",
		func(c *Config, text string) error { return setServers(&c.NATS, text) }},
	{"http", "127.0.0.1:8080", "serve the board on `HOST:PORT|off`",
		func(c *Config, text string) error { return setOptionalAddress(&c.HTTP, text) }},
	{"http-hosts", "", "let the board also answer to these `NAMES`, separated by commas", setHTTPHosts},
	{"mqtt", Off, "take MQTT connections on `HOST:PORT|off`",
		func(c *Config, text string) error { return setOptionalAddress(&c.MQTT, text) }},
	{"clock", "wall", "take the time from the computer or from the events: `wall|events`",
		func(c *Config, text string) error { return choose(&c.Clock, text, WallClock, EventClock) }},
	{"unit", "1m", "the `DURATION` that a plain number counts", setUnit},
	{zoneKey, "local", "read and show dates in `ZONE`, such as Europe/Berlin", setZone},
	{"target", "optimal", "the lateness to promise: `optimal|on-time|N`", setTarget},
	{"promise", "per-job", "promise each job the least lateness, or all the same: `per-job|uniform`", setPromise},
	{"menu", "widened", "let gained slack widen the menu, or not: `widened|strict`",
		func(c *Config, text string) error { return choose(&c.Menu, text, Widened, Strict) }},
	{"replan", "order", "re-solve on a violated order, or on a broken guarantee too: `order|guarantee`",
		func(c *Config, text string) error { return choose(&c.Replan, text, ReplanOnOrder, ReplanOnGuarantee) }},
	{"releases", "reported", "wait for each release event, or only for its time: `reported|assumed`",
		func(c *Config, text string) error { return choose(&c.Releases, text, Reported, Assumed) }},
	{"handover", "0", "add `DURATION` to every job's worst case, for asking and starting",
		func(c *Config, text string) error { return c.setLength(&c.Handover, text) }},
	{"tolerance", "1m", "alert when a promise may be missed by more than `DURATION`",
		func(c *Config, text string) error { return c.setLength(&c.Tolerance, text) }},
	{"grace", "15m", "wait `DURATION` for an overdue release before setting the job aside",
		func(c *Config, text string) error { return c.setLength(&c.Grace, text) }},
	{"date-order", "auto", "read 03/04/2027 day first or month first: `dmy|mdy`", setDateOrder},
	{"sheet", "", "read the sheet `NAME` of a workbook",
		func(c *Config, text string) error { c.Sheet = text; return nil }},
	{"encoding", "auto", "read a text file in `ENCODING`, such as utf-8, utf-16 or windows-1252", setEncoding},
	{"decimal", "auto", "read 1,200 with a decimal `point|comma`", setDecimal},
	{"day-hours", "", "count a duration of one day as so many `HOURS` of work", setDayHours},
	{nowKey, "", "start no dated job before `TIME` (default: the present)", setNow},
	{"as-of", "", "plan and analyze dated orders from `DATE`, unless --now is given", setAsOf},
	{"log.level", "info", "log from this level up: `debug|info|warn|error`", setLogLevel},
	{"log.format", "auto", "write logs as `auto|text|json`; auto is text on a terminal",
		func(c *Config, text string) error { return choose(&c.Log.Format, text, AutoLog, TextLog, JSONLog) }},
}, clusterSettings(), accessSettings(), uncertaintySettings(), columnSettings())

func columnSettings() []setting {
	var all []setting
	for _, column := range orders.Columns() {
		all = append(all, setting{key: columnsSection + column, apply: func(c *Config, header string) error {
			if header == "" {
				return nil
			}
			if c.Columns == nil {
				c.Columns = map[string]string{}
			}
			c.Columns[column] = header
			return nil
		}})
	}
	return all
}

const variablePrefix = "LEEWAY_"

func (s setting) flag() string { return strings.ReplaceAll(s.key, ".", "-") }

func (s setting) variable() string {
	return variablePrefix + strings.ToUpper(strings.ReplaceAll(s.flag(), "-", "_"))
}

func setLogLevel(c *Config, text string) (err error) {
	if err := choose(&text, text, "debug", "info", "warn", "error"); err != nil {
		return err
	}
	c.Log.Level, err = zerolog.ParseLevel(text)
	return err
}

func setDateOrder(c *Config, text string) error {
	if strings.EqualFold(text, "auto") {
		c.DateOrder = ""
		return nil
	}
	return choose(&c.DateOrder, text, orders.DayFirst, orders.MonthFirst)
}

func setEncoding(c *Config, text string) error {
	if c.Encoding = strings.ToLower(text); c.Encoding == "auto" {
		c.Encoding = ""
	}
	return nil
}

func setDecimal(c *Config, text string) error {
	if strings.EqualFold(text, "auto") {
		c.Decimal = ""
		return nil
	}
	return choose(&c.Decimal, text, "point", "comma")
}

// setDayHours counts a plain number in hours, whatever the unit.
func setDayHours(c *Config, text string) error {
	if text == "" {
		return nil
	}
	length, err := (&Config{Unit: time.Hour}).length(text)
	if err != nil || length <= 0 || length > plan.Time(24*time.Hour/time.Millisecond) {
		return errors.New("expected hours above 0 and up to 24, such as 8 or 7h30m")
	}
	c.DayHours = time.Duration(length) * time.Millisecond
	return nil
}

func setAsOf(c *Config, text string) (err error) {
	if text == "" {
		return nil
	}
	c.AsOf, err = orders.ParseDate(text, c.Zone, c.DateOrder)
	if _, plain := c.AsOf.Plain(); plain {
		return errors.New("expected a date such as 2027-03-15 08:00")
	}
	return err
}

func setNow(c *Config, text string) (err error) {
	if text == "" {
		return nil
	}
	if c.Now, err = orders.ParseDate(text, c.Zone, c.DateOrder); err != nil {
		return err
	}
	if units, plain := c.Now.Plain(); plain {
		_, err = c.ticks(plan.PlainDuration(units))
	}
	return err
}
