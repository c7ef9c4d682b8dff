package config

import (
	"errors"
	"fmt"
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/orders"
	"github.com/leeway-scheduling/leeway/solver"
)

func choose[T ~string](field *T, text string, choices ...T) error {
	names := make([]string, len(choices))
	for i, choice := range choices {
		if strings.EqualFold(text, string(choice)) {
			*field = choice
			return nil
		}
		names[i] = string(choice)
	}
	last := len(names) - 1
	return fmt.Errorf("expected %s or %s", strings.Join(names[:last], ", "), names[last])
}

func setDirectory(field *string, text string) error {
	if text == "" {
		return errors.New("expected a directory")
	}
	*field = text
	return nil
}

func setAddress(field *string, text string) error {
	host, port, err := net.SplitHostPort(text)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil || strings.ContainsAny(host, " /@") {
		return errors.New("expected HOST:PORT with a port from 0 to 65535")
	}
	*field = text
	return nil
}

func setOptionalAddress(field *string, text string) error {
	if strings.EqualFold(text, Off) {
		*field = Off
		return nil
	}
	if err := setAddress(field, text); err != nil {
		return fmt.Errorf("%w, or %s", err, Off)
	}
	return nil
}

// setServers takes what the NATS client does: URLs between commas, whose scheme
// may be left out.
func setServers(field *string, text string) error {
	for server := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ',' }) {
		if server = strings.TrimSpace(server); !strings.Contains(server, "://") {
			server = "nats://" + server
		}
		u, err := url.Parse(server)
		if err != nil || u.Hostname() == "" || !slices.Contains([]string{"nats", "tls", "ws", "wss"}, u.Scheme) {
			return errors.New("expected a URL such as nats://127.0.0.1:4222")
		}
	}
	*field = text
	return nil
}

// withoutCredentials hides all that could be a password or a token, also in a URL
// that does not parse.
func withoutCredentials(servers string) string {
	at := strings.LastIndexByte(servers, '@')
	if at < 0 {
		return servers
	}
	return "***" + servers[at:]
}

func setUnit(c *Config, text string) error {
	unit, err := time.ParseDuration(text)
	if err != nil || unit <= 0 || unit > 7*24*time.Hour || unit%time.Millisecond != 0 {
		return errors.New("expected a duration such as 1s, 1m or 1h: whole milliseconds, up to 168h")
	}
	c.Unit = unit
	return nil
}

func setZone(c *Config, text string) error {
	zone, err := parseZone(text)
	if err == nil {
		c.Zone = zone
	}
	return err
}

func parseZone(text string) (*time.Location, error) {
	if strings.EqualFold(text, "local") {
		return time.Local, nil
	}
	if strings.EqualFold(text, "UTC") {
		text = "UTC"
	}
	zone, err := time.LoadLocation(text)
	if err != nil || text == "" {
		return nil, errors.New("expected a zone such as Europe/Berlin, UTC or local")
	}
	return zone, nil
}

func (c *Config) ticks(d plan.Duration) (plan.Time, error) {
	return d.In(plan.Time(c.Unit.Milliseconds()))
}

// length reads a number of units or a spelled duration, which may be negative.
func (c *Config) length(text string) (plan.Time, error) {
	d, err := orders.ParseDuration(text)
	if err != nil {
		return 0, err
	}
	return c.ticks(d)
}

func (c *Config) setLength(field *plan.Time, text string) error {
	length, err := c.length(text)
	if err != nil || length < 0 || length > plan.MaxDuration {
		return fmt.Errorf("expected a number of %s or a duration such as 1h30m, from 0 up to 34 years", c.UnitText())
	}
	*field = length
	return nil
}

func setTarget(c *Config, text string) error {
	switch strings.ToLower(text) {
	case "optimal":
		c.Target = solver.Target{}
	case "on-time":
		c.Target = solver.AtMost(0)
	default:
		lateness, err := c.length(text)
		if err != nil {
			return fmt.Errorf("expected optimal, on-time, or a lateness: a number of %s or a duration such as 1h30m", c.UnitText())
		}
		c.Target = solver.AtMost(lateness)
	}
	return nil
}

func setPromise(c *Config, text string) error {
	if err := choose(&text, text, "per-job", "uniform"); err != nil {
		return err
	}
	c.Promise = solver.PerJob
	if text == "uniform" {
		c.Promise = solver.Uniform
	}
	return nil
}
