package orders

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/leeway-scheduling/leeway/plan"
)

var (
	errDuration = errors.New("expected a number, or a duration such as 1h30m")
	errComma    = errors.New("expected a number with a point for decimals, and no comma")
	errTooLong  = errors.New("expected a shorter duration")
)

// unitNames serve both in cells, as in "1.5 h", and in headers, as in "Setup (min)".
var unitNames = func() map[string]time.Duration {
	all := map[string]time.Duration{}
	for unit, names := range map[time.Duration]string{
		time.Millisecond:   "ms millisecond milliseconds",
		time.Second:        "s sec secs second seconds",
		time.Minute:        "m min mins minute minutes",
		time.Hour:          "h hr hrs hour hours",
		24 * time.Hour:     "d day days",
		7 * 24 * time.Hour: "week weeks",
	} {
		for name := range strings.FieldsSeq(names) {
			all[name] = unit
		}
	}
	return all
}()

const digits = "0123456789"

// parseNumber reads a finite decimal number. ParseFloat alone would also take NaN,
// Inf, hexadecimal and underscores.
func parseNumber(text string) (float64, bool) {
	for i, b := range []byte(text) {
		signed := (b == '-' || b == '+') && (i == 0 || text[i-1] == 'e' || text[i-1] == 'E')
		if (b < '0' || b > '9') && b != '.' && b != 'e' && b != 'E' && !signed {
			return 0, false
		}
	}
	number, err := strconv.ParseFloat(text, 64)
	if number == 0 {
		return 0, err == nil // never -0
	}
	return number, err == nil
}

// refusal prefers the likeliest cause to a general error.
func refusal(text string, general error) error {
	if _, ok := parseNumber(strings.NewReplacer(",", "", ".", "").Replace(text)); ok && strings.Contains(text, ",") {
		return errComma
	}
	return general
}

// ParseDuration reads a plain number of units, or a duration that is spelled out,
// such as "1h30m" or "1.5 hours". Either may be negative.
func ParseDuration(text string) (plan.Duration, error) { return parseDuration(text, 0) }

// parseDuration takes a number as that many of the unit, if one is given.
func parseDuration(text string, unit time.Duration) (plan.Duration, error) {
	if number, ok := parseNumber(text); ok {
		if unit == 0 {
			return plan.PlainDuration(number), nil
		}
		return spelled(number * float64(unit))
	}
	rest, negative := strings.CutPrefix(strings.ToLower(text), "-")
	nanoseconds, previous := 0.0, time.Duration(math.MaxInt64)
	for more := true; more; more = rest != "" {
		var amount, name string
		amount, rest = cutRun(rest, digits+".")
		name, rest = cutRun(trim(rest), "abcdefghijklmnopqrstuvwxyz")
		rest = trim(rest)
		number, ok := parseNumber(amount)
		part := unitNames[name]
		if !ok || part == 0 || part >= previous {
			return plan.Duration{}, refusal(text, errDuration)
		}
		nanoseconds, previous = nanoseconds+number*float64(part), part
	}
	if negative {
		nanoseconds = -nanoseconds
	}
	return spelled(nanoseconds)
}

func spelled(nanoseconds float64) (plan.Duration, error) {
	if math.Abs(nanoseconds) > math.MaxInt64/2 {
		return plan.Duration{}, errTooLong
	}
	return plan.SpelledDuration(time.Duration(nanoseconds)), nil
}

// cutRun splits the text after its leading characters from the set.
func cutRun(text, set string) (run, rest string) {
	rest = strings.TrimLeft(text, set)
	return text[:len(text)-len(rest)], rest
}

// A point is what the "." in a cell's leading number shows.
type point int

const (
	noPoint       point = iota
	decimalPoint        // as in 1.5 or 0.125
	doubtfulPoint       // as in 1.200, which may be twelve hundred
)

func pointOf(text string) point {
	if !strings.Contains(text, ".") {
		return noPoint
	}
	number, _ := cutRun(strings.TrimLeft(text, "+-"), digits+".")
	whole, fraction, found := strings.Cut(number, ".")
	switch {
	case !found || strings.Contains(fraction, "."):
		return noPoint
	case len(fraction) == 3 && 1 <= len(whole) && len(whole) <= 3 && whole[0] != '0':
		return doubtfulPoint
	default:
		return decimalPoint
	}
}
