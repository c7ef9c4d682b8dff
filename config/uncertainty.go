package config

import (
	"errors"
	"strconv"
	"strings"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

const uncertaintyKey = "uncertainty"

// An uncertainValue is one of the three that a window can be supplied for.
type uncertainValue struct {
	name, example string
	spread        func(*calendar.Uncertainty) *calendar.Spread
}

const processingValue = "processing"

var uncertainValues = []uncertainValue{
	{"release", "±30m", func(u *calendar.Uncertainty) *calendar.Spread { return &u.Release }},
	{processingValue, "-10%/+20%", func(u *calendar.Uncertainty) *calendar.Spread { return &u.Processing }},
	{"due", "-1h/+0", func(u *calendar.Uncertainty) *calendar.Spread { return &u.Due }},
}

func uncertaintySettings() (all []setting) {
	for _, v := range uncertainValues {
		all = append(all, setting{
			key:  uncertaintyKey + "." + v.name,
			help: "give each " + v.name + " that has no window this `SPREAD`, such as " + v.example,
			apply: func(c *Config, text string) (err error) {
				*v.spread(&c.shop.uncertainty), err = c.parseSpread(v, text)
				return err
			},
		})
	}
	return all
}

// uncertainty returns the plant's, changed by a machine's section.
func (d *document) uncertainty(c *Config, section node) calendar.Uncertainty {
	own := c.shop.uncertainty
	if section.absent() {
		return own
	}
	if section.isNone() {
		d.understood(section, "none")
		return calendar.Uncertainty{}
	}
	fields := d.fields(section, "release", processingValue, "due")
	for _, v := range uncertainValues {
		if n := fields[v.name]; !n.absent() {
			if n.text() == "" {
				d.fault(n, "expected one value, such as %s", v.example)
			}
			*v.spread(&own), _ = read(d, n, func(text string) (calendar.Spread, error) { return c.parseSpread(v, text) })
			d.understood(n, n.text())
		}
	}
	return own
}

// parseSpread reads ±X, -X/+Y, or one side alone. With no sign, it is both sides.
func (c *Config) parseSpread(v uncertainValue, text string) (spread calendar.Spread, err error) {
	if text == "" || strings.EqualFold(text, "none") {
		return spread, nil
	}
	text = strings.NewReplacer("+/-", "±", "-/+", "±", "+-", "±", "−", "-").Replace(text)
	var hasBelow, hasAbove bool
	for side := range strings.SplitSeq(text, "/") {
		side = strings.TrimSpace(side)
		amount := strings.TrimLeft(side, "±+-")
		sign := strings.TrimSuffix(side, amount)
		below, above := sign != "+", sign != "-"
		margin, ok := c.parseMargin(strings.TrimSpace(amount))
		switch {
		case !ok || len([]rune(sign)) > 1 || below && hasBelow || above && hasAbove:
			return spread, errors.New("expected a spread such as " + v.example + ", +15m or none")
		case margin.Percent > 0 && v.name != processingValue:
			return spread, errors.New("expected a length such as " + v.example + ", since a date has no percentage")
		case below && margin.Percent > 100:
			return spread, errors.New("expected at most 100% below")
		}
		if below {
			spread.Below, hasBelow = margin, true
		}
		if above {
			spread.Above, hasAbove = margin, true
		}
	}
	return spread, nil
}

func (c *Config) parseMargin(text string) (margin calendar.Margin, ok bool) {
	const mostPercent = 10_000
	if number, isPercent := strings.CutSuffix(text, "%"); isPercent {
		percent, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
		return calendar.Margin{Percent: percent}, err == nil && percent >= 0 && percent <= mostPercent
	}
	var length plan.Time
	err := c.setLength(&length, text)
	return calendar.Margin{Length: length}, err == nil
}
