package plan

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"time"
)

// How a value was written.
type form uint8

const (
	absent  form = iota
	plain        // a number of the shop's unit
	spelled      // a date, or a duration with its own units
)

// A Date is a point in time as users write it: a plain number of units from time
// zero, or a wall time. In JSON it is a number or an RFC 3339 string. The zero
// Date is absent, and null in JSON.
type Date struct {
	value  float64 // the number, or Unix milliseconds
	offset int32   // seconds east of UTC, for display only
	form   form
}

// PlainDate returns the date that lies so many units after time zero.
func PlainDate(units float64) Date { return Date{value: units, form: plain} }

// WallDate returns the date of t, to the millisecond.
func WallDate(t time.Time) Date {
	_, offset := t.Zone()
	// RFC 3339 cannot spell the seconds in some historical offsets.
	return Date{value: float64(t.UnixMilli()), offset: int32(offset - offset%60), form: spelled}
}

// IsZero reports whether the date is absent.
func (d Date) IsZero() bool { return d.form == absent }

// Plain returns the date's number, if it is one.
func (d Date) Plain() (units float64, ok bool) {
	if d.form != plain {
		return 0, false
	}
	return d.value, true
}

// Wall returns the date's wall time, if it is one.
func (d Date) Wall() (t time.Time, ok bool) {
	if d.form != spelled {
		return time.Time{}, false
	}
	return time.UnixMilli(int64(d.value)).In(time.FixedZone("", int(d.offset))), true
}

// Equal reports whether both are the same number or the same instant.
func (d Date) Equal(other Date) bool { return d.form == other.form && d.value == other.value }

// String spells the date as JSON does, without quotes; an absent one is empty.
func (d Date) String() string {
	if t, ok := d.Wall(); ok {
		return t.Format(time.RFC3339Nano)
	}
	return formatPlain(d.value, d.form)
}

// MarshalJSON implements [json.Marshaler].
func (d Date) MarshalJSON() ([]byte, error) { return marshalValue(d.String(), d.form), nil }

// UnmarshalJSON implements [json.Unmarshaler].
func (d *Date) UnmarshalJSON(data []byte) error {
	number, text, written := unmarshalValue(data)
	if written != spelled {
		*d = Date{value: number, form: written}
		return nil
	}
	t, err := time.Parse(time.RFC3339, text)
	if err != nil {
		return fmt.Errorf("%.60s is not a time: expected a number, or RFC 3339 with an offset such as \"2027-03-15T08:00:00+01:00\"", data)
	}
	*d = WallDate(t)
	return nil
}

// A Duration is a length of time as users write it: a plain number of units, or
// spelled out. In JSON it is a number or a string such as "1h30m". The zero
// Duration is absent, and null in JSON.
type Duration struct {
	value float64 // the number, or milliseconds
	form  form
}

// PlainDuration returns a duration of so many units.
func PlainDuration(units float64) Duration { return Duration{units, plain} }

// SpelledDuration returns the duration d, to the millisecond.
func SpelledDuration(d time.Duration) Duration {
	return Duration{float64(d.Round(time.Millisecond).Milliseconds()), spelled}
}

// IsZero reports whether the duration is absent.
func (d Duration) IsZero() bool { return d.form == absent }

// String spells the duration as JSON does, without quotes; an absent one is empty.
func (d Duration) String() string {
	if d.form == spelled {
		return (time.Duration(d.value) * time.Millisecond).String()
	}
	return formatPlain(d.value, d.form)
}

// In returns the duration as working time, given the length of a unit. It may be
// negative. One that is longer than MaxTime either way is refused.
func (d Duration) In(unit Time) (Time, error) {
	ticks := d.value
	if d.form == plain {
		ticks = math.Round(ticks * float64(unit))
	}
	if !(math.Abs(ticks) <= float64(MaxTime)) {
		return 0, fmt.Errorf("expected a number within ±%d", MaxTime/unit)
	}
	return Time(ticks), nil
}

// MarshalJSON implements [json.Marshaler].
func (d Duration) MarshalJSON() ([]byte, error) { return marshalValue(d.String(), d.form), nil }

// UnmarshalJSON implements [json.Unmarshaler].
func (d *Duration) UnmarshalJSON(data []byte) error {
	number, text, written := unmarshalValue(data)
	if written != spelled {
		*d = Duration{number, written}
		return nil
	}
	length, err := time.ParseDuration(text)
	if err != nil {
		return fmt.Errorf("%.60s is not a duration: expected a number, or text such as \"1h30m\"", data)
	}
	*d = SpelledDuration(length)
	return nil
}

func formatPlain(number float64, written form) string {
	switch {
	case written == absent:
		return ""
	case number != 0 && (math.Abs(number) >= 1e21 || math.Abs(number) < 1e-9):
		return strconv.FormatFloat(number, 'g', -1, 64)
	default:
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
}

func marshalValue(text string, written form) []byte {
	switch written {
	case absent:
		return []byte("null")
	case plain:
		return []byte(text)
	default:
		return strconv.AppendQuote(nil, text)
	}
}

// unmarshalValue calls anything but null or a finite number spelled, and leaves
// it to the caller to find the text wanting.
func unmarshalValue(data []byte) (number float64, text string, written form) {
	if string(data) == "null" {
		return 0, "", absent
	}
	if number, err := strconv.ParseFloat(string(data), 64); err == nil {
		return number, "", plain
	}
	if err := json.Unmarshal(data, &text); err != nil {
		return 0, "", spelled
	}
	return 0, text, spelled
}
