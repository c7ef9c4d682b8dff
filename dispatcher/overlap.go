package dispatcher

import (
	"regexp"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
)

// sharedMachine returns a token that both groups would own, if there is any.
func sharedMachine(a, b config.Group) (token string, found bool) {
	for _, p := range a.Machines {
		for _, q := range b.Machines {
			if token, found := matchBoth(patternItem.FindAllString(p, -1), patternItem.FindAllString(q, -1)); found {
				return token, true
			}
		}
	}
	return "", false
}

// A patternItem is a star, or what matches one character.
var patternItem = regexp.MustCompile(`(?s)\[(?:\\.|[^\]\\])+\]|\\.|.`)

// matchBoth searches the pairs of places in two patterns that one text can reach.
func matchBoth(p, q []string) (token string, found bool) {
	type place struct {
		i, j  int
		begun bool // no token is empty
	}
	visited := map[place]bool{}
	var search func(i, j int, text string) bool
	search = func(i, j int, text string) bool {
		here := place{i, j, text != ""}
		if visited[here] {
			return false
		}
		visited[here] = true
		pStar, qStar := i < len(p) && p[i] == "*", j < len(q) && q[j] == "*"
		if pStar && search(i+1, j, text) || qStar && search(i, j+1, text) {
			return true
		}
		if i == len(p) || j == len(q) {
			token = text
			return i == len(p) && j == len(q) && text != ""
		}
		character, shared := sharedCharacter(p[i], q[j])
		if !pStar {
			i++
		}
		if !qStar {
			j++
		}
		return shared && search(i, j, text+character)
	}
	found = search(0, 0, "")
	return token, found
}

// sharedCharacter tries the ends of the items' ranges and their neighbours, as
// any range that two sets share begins at one of those.
func sharedCharacter(a, b string) (string, bool) {
	first, second := config.Group{Machines: []string{a}}, config.Group{Machines: []string{b}}
	for _, end := range "x" + a + b {
		for _, r := range []rune{end, end + 1, end - 1} {
			if c := string(r); first.Owns(c) && second.Owns(c) && events.CheckToken(c) == nil {
				return c, true
			}
		}
	}
	return "", false
}
