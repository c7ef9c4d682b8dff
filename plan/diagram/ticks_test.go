package diagram

import (
	"strings"
	"testing"

	"github.com/leeway-scheduling/leeway/plan"
)

func labels(p picture, width int) string {
	var all []string
	for _, tick := range p.ticks(width) {
		all = append(all, strings.TrimSpace(tick.period+" "+tick.label))
	}
	return strings.Join(all, ", ")
}

func TestDateTicksAreRoundInTheirZone(t *testing.T) {
	const hour, day = 60 * minute, 24 * 60 * minute
	for _, c := range []struct {
		zone, zero string
		length     plan.Time
		want       string
	}{
		{"Asia/Kathmandu", "2027-03-01 21:10:00", 5 * hour, "Mon 1 Mar 22:00, 23:00, Tue 2 Mar 00:00, 01:00, 02:00"},
		{"Europe/Berlin", "2027-03-28 00:00:00", 4 * hour, "Sun 28 Mar 00:00, 01:00, 03:00, 04:00, 05:00"},
		{"Europe/Berlin", "2027-03-26 12:00:00", 5 * day, "2027 27 Mar, 28 Mar, 29 Mar, 30 Mar, 31 Mar"},
		{"UTC", "2027-12-15 00:00:00", 30 * day, "2027 20 Dec, 27 Dec, 2028 3 Jan, 10 Jan"},
		{"UTC", "2027-10-15 00:00:00", 150 * day, "2027 Nov, Dec, 2028 Jan, Feb, Mar"},
		{"UTC", "2027-10-15 00:00:00", 9000 * day, "2030, 2035, 2040, 2045, 2050"},
		{"UTC", "2027-10-15 08:00:02", 20_000, "Fri 15 Oct 08:00:05, 08:00:10, 08:00:15, 08:00:20"},
	} {
		s := scale{0, c.length}
		p := picture{kind: timeline, scale: s, rulers: dateRulers(s, dated(t, c.zone, c.zero))}
		if got := labels(p, 50); got != c.want {
			t.Errorf("from %s in %s: got %q, want %q", c.zero, c.zone, got, c.want)
		}
	}
}

func TestPlainTicksAreRound(t *testing.T) {
	for s, want := range map[scale]string{
		{-29 * minute, 11 * minute}: "-20, -10, 0, 10",
		{0, 3 * minute}:             "0, 1, 2, 3",
		{0, minute / 2}:             "0, 0.1, 0.2, 0.3, 0.4, 0.5",
	} {
		if got := labels(picture{kind: lateness, scale: s, rulers: lengthRulers(s, plain)}, 30); got != want {
			t.Errorf("%v: got %q, want %q", s, got, want)
		}
	}
}

func TestEveryAxisHasTicksOnItsScale(t *testing.T) {
	for _, m := range randomMachines(t) {
		for _, p := range newSheet(m, maxTextRows).pictures {
			ticks := p.ticks(40)
			if len(ticks) == 0 {
				t.Errorf("%s, %s: no ticks on %v", m.Name, p.title, p.scale)
			}
			for _, tick := range ticks {
				if !p.scale.holds(tick.at) {
					t.Errorf("%s, %s: %v is off %v", m.Name, p.title, tick, p.scale)
				}
			}
		}
	}
}
