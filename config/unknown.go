package config

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

func isKey(key string) bool {
	return slices.ContainsFunc(settings, func(s setting) bool { return s.key == key })
}

func keysUnder(prefix string) []string {
	var keys []string
	for _, s := range settings {
		if strings.HasPrefix(s.key, prefix) && s.key != nowKey {
			keys = append(keys, s.key)
		}
	}
	return keys
}

func unknownKey(key string) error {
	section, _, _ := strings.Cut(key, ".")
	if isKey(section + "-file") {
		return fmt.Errorf("unknown key %.60q: expected %s-file, as a secret never stands in this file", key, section)
	}
	if isKey(section) {
		return fmt.Errorf("unknown key %.60q: expected one value for %s", key, section)
	}
	if keys := keysUnder(section + "."); len(keys) > 0 {
		return fmt.Errorf("unknown key %.60q: expected one of %s", key, strings.Join(keys, ", "))
	}
	return fmt.Errorf("unknown key %.60q: expected %s", key, suggest(section, append(keysUnder(""), calendarKey, machinesKey, receiversKey, uncertaintyKey, usersKey)))
}

// suggest names the known word that shares the most of both its ends with the
// unknown one, which finds most slips of the finger.
func suggest(unknown string, known []string) string {
	best, fewest := "one of those that `leeway config check` lists", 3
	for _, word := range known {
		a, b := unknown, word
		for a != "" && b != "" && a[0] == b[0] {
			a, b = a[1:], b[1:]
		}
		for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
			a, b = a[:len(a)-1], b[:len(b)-1]
		}
		if differing := max(len(a), len(b)); differing < fewest {
			best, fewest = word+", perhaps", differing
		}
	}
	return best
}

// Kubernetes gives every pod such variables for each service whose name begins
// with "leeway". They are not the user's mistakes.
var isServiceLink = regexp.MustCompile(`_SERVICE_(HOST|PORT)(_|$)|_PORT(_\d+_(TCP|UDP).*)$|^LEEWAY_PORT$`).MatchString
