package orders

import (
	"fmt"
	"strconv"
	"strings"
)

const digits = "0123456789"

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

// cutRun splits the text after its leading characters from the set.
func cutRun(text, set string) (run, rest string) {
	rest = strings.TrimLeft(text, set)
	return text[:len(text)-len(rest)], rest
}

func cutDigits(text string) (run, rest string) {
	end := 0
	for end < len(text) && isDigit(text[end]) {
		end++
	}
	return text[:end], text[end:]
}

// parseNumber reads a finite decimal number. ParseFloat alone would also take NaN,
// Inf, hexadecimal and underscores.
func parseNumber(text string) (float64, bool) {
	for i, b := range []byte(text) {
		signed := (b == '-' || b == '+') && (i == 0 || text[i-1] == 'e' || text[i-1] == 'E')
		if !isDigit(b) && b != '.' && b != 'e' && b != 'E' && !signed {
			return 0, false
		}
	}
	number, err := strconv.ParseFloat(text, 64)
	if number == 0 {
		return 0, err == nil // never -0
	}
	return number, err == nil
}

// A mark is the character before a number's decimals. The other one marks thousands.
type mark byte

const (
	decimalPoint mark = '.'
	decimalComma mark = ','
)

func (m mark) other() mark { return decimalPoint + decimalComma - m }

func (m mark) String() string {
	if m == decimalComma {
		return "comma"
	}
	return "point"
}

// parse reads a number such as 1.200,5 or 1 200,5. Thousands must be grouped properly,
// so that 1.5 is no number where the mark is a comma.
func (m mark) parse(text string) (float64, bool) {
	if m == decimalPoint || strings.IndexByte(text, '.') < 0 {
		if number, ok := parseNumber(text); ok {
			return number, true
		}
	}
	// Dates and spelled durations come this way by the thousand.
	if text == "" || len(text) > 64 || !isDigit(text[len(text)-1]) || strings.IndexByte(text, ':') >= 0 {
		return 0, false
	}
	sign, text := cutSign(text)
	whole, fraction, _ := strings.Cut(text, string(rune(m)))
	if first, rest := cutDigits(whole); rest != "" {
		gap := rest[:1]
		if strings.HasPrefix(rest, "’") {
			gap = "’"
		}
		if !startsThousands(first) || gap != string(rune(m.other())) && gap != " " && gap != "'" && gap != "’" {
			return 0, false
		}
		for group := range strings.SplitSeq(rest[len(gap):], gap) {
			if atoi(group, 3, 3) < 0 {
				return 0, false
			}
		}
		whole = strings.ReplaceAll(whole, gap, "")
	}
	number, ok := parseNumber(whole + "." + fraction)
	if number != 0 {
		number *= sign
	}
	return number, ok
}

func startsThousands(run string) bool { return 1 <= len(run) && len(run) <= 3 && run[0] != '0' }

func cutSign(text string) (sign float64, rest string) {
	for _, minus := range [...]string{"-", "−"} {
		if rest, negative := strings.CutPrefix(text, minus); negative {
			return -1, rest
		}
	}
	return 1, strings.TrimPrefix(text, "+")
}

// refusal prefers the likeliest cause to a general error.
func (m mark) refusal(text string, general error) error {
	if evidenceOf(text).proven == m.other() {
		return fmt.Errorf("expected a decimal %s, as elsewhere in the column or as --decimal says", m)
	}
	return general
}

// Evidence is what one cell shows about the decimal mark: nothing, or one of these.
type evidence struct {
	proven mark
	// doubtful is the mark in 1.200 or 1,200, which may be for decimals or thousands.
	doubtful mark
}

// evidenceOf looks at the first number with a mark in a number or a duration.
func evidenceOf(text string) evidence {
	at := 0
	for at < len(text) && text[at] != '.' && text[at] != ',' {
		at++
	}
	if at+1 >= len(text) || !isDigit(text[at+1]) || strings.Contains(text, ":") {
		return evidence{}
	}
	start := len(strings.TrimRight(text[:at], digits+" '’"))
	number, _ := cutRun(text[start:], digits+" '’.,")
	number = strings.TrimSpace(number)
	_, withPoint := decimalPoint.parse(number)
	_, withComma := decimalComma.parse(number)
	switch {
	case withPoint && withComma:
		return evidence{doubtful: mark(text[at])}
	case withPoint:
		return evidence{proven: decimalPoint}
	case withComma:
		return evidence{proven: decimalComma}
	default:
		return evidence{}
	}
}

// atoi reads a run of digits, or returns -1 if it is none or has the wrong length.
func atoi(run string, shortest, longest int) int {
	if len(run) < shortest || len(run) > longest {
		return -1
	}
	number := 0
	for _, b := range []byte(run) {
		if !isDigit(b) {
			return -1
		}
		number = 10*number + int(b-'0')
	}
	return number
}
