package diagram

import (
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// maxIDWidth is the most characters that a row gives to its id.
const maxIDWidth = 24

// printable escapes whatever could move a cursor, reorder text or break XML.
func printable(text string) string {
	quoted := strconv.QuoteToGraphic(text)
	return strings.NewReplacer(`\\`, `\`, `\"`, `"`).Replace(quoted[1 : len(quoted)-1])
}

func runeWidth(r rune) int {
	if unicode.In(r, unicode.Mn, unicode.Me) {
		return 0
	}
	if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
		return 2
	}
	return 1
}

// textWidth counts the characters of a fixed-width font that text covers.
func textWidth(text string) (total int) {
	for _, r := range text {
		total += runeWidth(r)
	}
	return total
}

// shorten cuts out the middle, since ids tend to differ at their ends.
func shorten(text string, limit int) string {
	if textWidth(text) <= limit {
		return text
	}
	runes, room := []rune(text), limit-1
	head, tail := 0, len(runes)
	for ; room-runeWidth(runes[head]) >= limit/2; head++ {
		room -= runeWidth(runes[head])
	}
	for ; room >= runeWidth(runes[tail-1]); tail-- {
		room -= runeWidth(runes[tail-1])
	}
	// An accent goes with its letter.
	for tail < len(runes) && runeWidth(runes[tail]) == 0 {
		tail++
	}
	return string(runes[:head]) + "…" + string(runes[tail:])
}

// idWidth returns the width of the column of ids.
func idWidth(ids []string, limit int) int {
	widest := len("job")
	for _, id := range ids {
		widest = max(widest, textWidth(id))
	}
	return min(widest, limit)
}

// count spells such as "1 job" or "99,800 jobs".
func count(n int, noun string) string {
	digits := strconv.Itoa(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	if n != 1 {
		noun += "s"
	}
	return digits + " " + noun
}
