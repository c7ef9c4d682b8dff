package orders

import (
	"cmp"
	"errors"
	"math"
	"strings"
	"time"

	"github.com/leeway-scheduling/leeway/plan"
)

const (
	oneDay  = 24 * time.Hour
	oneWeek = 7 * oneDay
)

var (
	errDuration  = errors.New("expected a number, or a duration such as 1h30m")
	errTooLong   = errors.New("expected a shorter duration")
	errDayHours  = errors.New("the machine works in shifts, so a day may be 24 hours or a working day: pass --day-hours, as in --day-hours 8")
	errWeek      = errors.New("a working week has no fixed length: expected hours, or days with --day-hours")
	errClock     = errors.New("may be hours and minutes, or minutes and seconds as the header's unit suggests: expected a form such as 1h30m or 01:30:00")
	errThousands = errors.New("the comma may mark decimals or thousands: expected a number without it")
)

// unitNames serve both in cells, as in "1.5 h", and in headers, as in "Setup (min)".
var unitNames = func() map[string]time.Duration {
	all := map[string]time.Duration{}
	for unit, names := range map[time.Duration]string{
		time.Millisecond: "ms millisecond milliseconds",
		time.Second:      "s sec secs second seconds sek sekunde sekunden",
		time.Minute:      "m min mins minute minutes minuten",
		time.Hour:        "h hr hrs hour hours std stunde stunden",
		oneDay:           "d day days tag tage",
		oneWeek:          "w week weeks woche wochen",
	} {
		for name := range strings.FieldsSeq(names) {
			all[name] = unit
		}
	}
	return all
}()

// ParseDuration reads a plain number of units, or a duration that is spelled out, such
// as "1h30m", "1.5 hours", "PT90M" or "01:30". Either may be negative. A day is 24 hours.
func ParseDuration(text string) (plan.Duration, error) { return ParseWork(text, 0, false) }

// ParseWork is [ParseDuration] for a job's processing or setup, in which a day is as
// [Options.DayHours] says.
func ParseWork(text string, dayHours time.Duration, hasShifts bool) (plan.Duration, error) {
	shown := evidenceOf(text)
	if shown.doubtful == decimalComma {
		return plan.Duration{}, errThousands
	}
	return lengthStyle{mark: cmp.Or(shown.proven, decimalPoint), day: workingDay(dayHours, hasShifts)}.parse(text)
}

// workingDay returns the length of a day, or zero if that is in doubt.
func workingDay(dayHours time.Duration, hasShifts bool) time.Duration {
	if dayHours == 0 && !hasShifts {
		return oneDay
	}
	return dayHours
}

// A lengthStyle is what it takes to read a duration in one cell.
type lengthStyle struct {
	mark mark
	// unit is what a number counts, if the header says.
	unit time.Duration
	// minutesFirst makes 02:30 minutes and seconds.
	minutesFirst bool
	// day is zero where its length is in doubt.
	day time.Duration
	// sawDays, unless nil, is set when the length of a day matters.
	sawDays *bool
}

func (s lengthStyle) parse(text string) (plan.Duration, error) {
	number, plain := s.mark.parse(text)
	if plain && s.unit == 0 {
		return plan.PlainDuration(number), nil
	}
	var nanoseconds float64
	var err error
	if plain {
		nanoseconds, err = s.times(number, s.unit)
	} else {
		sign, rest := cutSign(strings.ToLower(text))
		nanoseconds, err = s.spelled(rest)
		nanoseconds *= sign
	}
	switch {
	case errors.Is(err, errDuration):
		return plan.Duration{}, s.mark.refusal(text, err)
	case err != nil:
		return plan.Duration{}, err
	case math.Abs(nanoseconds) > math.MaxInt64/2:
		return plan.Duration{}, errTooLong
	}
	return plan.SpelledDuration(time.Duration(nanoseconds)), nil
}

// times returns the nanoseconds in so many of the unit.
func (s lengthStyle) times(number float64, unit time.Duration) (float64, error) {
	switch {
	case unit < oneDay || number == 0:
		return number * float64(unit), nil
	case unit == oneWeek && s.day != oneDay:
		return 0, errWeek
	case s.day == 0:
		return 0, errDayHours
	}
	if s.sawDays != nil {
		*s.sawDays = true
	}
	return number * float64(unit/oneDay*s.day), nil
}

func (s lengthStyle) spelled(text string) (float64, error) {
	if period, isISO := strings.CutPrefix(text, "p"); isISO {
		days, clock, _ := strings.Cut(period, "t")
		// Before the T, an M is a month.
		if strings.ContainsAny(days, "hms") || strings.ContainsAny(clock, "dw") {
			return 0, errDuration
		}
		return s.parts(days + clock)
	}
	if strings.Contains(text, ":") {
		return s.clock(text)
	}
	return s.parts(text)
}

// parts reads amounts of ever smaller units, as in "1 hour 30 min".
func (s lengthStyle) parts(rest string) (nanoseconds float64, err error) {
	previous := time.Duration(math.MaxInt64)
	for more := true; more; more = rest != "" {
		letter := strings.IndexFunc(rest, func(r rune) bool { return 'a' <= r && r <= 'z' })
		if letter < 1 || rest[0] == '-' || rest[0] == '+' {
			return 0, errDuration
		}
		number, ok := s.mark.parse(strings.TrimSpace(rest[:letter]))
		var name string
		name, rest = cutRun(rest[letter:], "abcdefghijklmnopqrstuvwxyz")
		unit := unitNames[name]
		if !ok || number < 0 || unit == 0 || unit >= previous {
			return 0, errDuration
		}
		part, err := s.times(number, unit)
		if err != nil {
			return 0, err
		}
		if rest == "." || strings.HasPrefix(rest, ". ") || strings.HasPrefix(rest, ", ") {
			rest = rest[1:]
		}
		nanoseconds, previous, rest = nanoseconds+part, unit, strings.TrimSpace(rest)
	}
	return nanoseconds, nil
}

// clock reads hours, minutes and perhaps seconds, as in 006:19 or "1 day, 2:30:00".
func (s lengthStyle) clock(text string) (nanoseconds float64, err error) {
	text, saysHours := strings.CutSuffix(text, "h")
	text = strings.TrimSpace(text)
	if gap := strings.LastIndexByte(text, ' '); gap >= 0 {
		days := strings.TrimRight(text[:gap], ", ")
		if unitNames[strings.TrimLeft(days, digits+" ")] != oneDay {
			return 0, errDuration
		}
		if nanoseconds, err = s.parts(days); err != nil {
			return 0, err
		}
		text = text[gap+1:]
	}
	length, hasSeconds, ok := parseClock(text)
	switch {
	case !ok:
		return 0, errDuration
	case !hasSeconds && !saysHours && s.minutesFirst:
		length /= 60
	case !hasSeconds && !saysHours && s.unit != 0 && s.unit < time.Hour:
		return 0, errClock
	}
	return nanoseconds + float64(length), nil
}

// parseClock reads h:mm or h:mm:ss.fff, with any number of hours.
func parseClock(text string) (length time.Duration, hasSeconds, ok bool) {
	hours, text, _ := strings.Cut(text, ":")
	minutes, seconds, hasSeconds := strings.Cut(text, ":")
	hour, minute, second := atoi(hours, 1, 6), atoi(minutes, 2, 2), 0.0
	if hasSeconds {
		if second, ok = parseNumber(strings.Replace(seconds, ",", ".", 1)); !ok || !isDigit(seconds[0]) || strings.ContainsAny(seconds, "eE") {
			return 0, false, false
		}
	}
	length = time.Duration(hour)*time.Hour + time.Duration(minute)*time.Minute + time.Duration(second*float64(time.Second)).Round(time.Microsecond)
	return length, hasSeconds, hour >= 0 && 0 <= minute && minute < 60 && second < 60
}
