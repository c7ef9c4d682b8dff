package config

import (
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A Group is the daemons that stand in for each other, and the machines that they
// dispatch.
type Group struct {
	Name string
	// Machines are patterns for [path.Match], which are held against tokens.
	Machines []string
	// Lease is how long a silent daemon stays the active one.
	Lease time.Duration
}

// Owns reports whether the machine with this token is the group's.
func (g Group) Owns(token string) bool {
	// To a pattern a slash is special, and to a machine's name it is not.
	flat := strings.NewReplacer("/", "\x00")
	return slices.ContainsFunc(g.Machines, func(pattern string) bool {
		matched, _ := path.Match(flat.Replace(pattern), flat.Replace(token)) // setPatterns has checked it
		return matched
	})
}

var groupName = regexp.MustCompile(`^[A-Za-z0-9_-]{1,64}$`)

func clusterSettings() []setting {
	const year = 365 * 24 * time.Hour
	return []setting{
		{"retention", "30 days", "keep events, history and alerts for `DURATION`",
			func(c *Config, text string) error { return setWallLength(&c.Retention, text, time.Second, 10*year) }},
		{"replicas", "auto", "keep `N` copies of new streams; auto is 3 on a cluster, and else 1", setReplicas},
		{"group.name", "main", "share one lease with the other daemons of the group `NAME`", func(c *Config, text string) error {
			if c.Group.Name = text; !groupName.MatchString(text) {
				return errors.New("expected up to 64 letters, digits, '-' and '_'")
			}
			return nil
		}},
		{"group.machines", "*", "dispatch only the machines whose tokens match `PATTERNS`, between commas", setPatterns},
		{"group.lease", "4s", "let a standby take over after `DURATION` of silence",
			func(c *Config, text string) error {
				return setWallLength(&c.Group.Lease, text, time.Second, time.Minute)
			}},
	}
}

// setWallLength takes no plain number, as these lengths have nothing to do with the unit.
func setWallLength(field *time.Duration, text string, least, most time.Duration) error {
	length, err := (&Config{Unit: time.Second}).length(text)
	if _, notPlain := strconv.ParseFloat(text, 64); err != nil || notPlain == nil || int64(length) < least.Milliseconds() || int64(length) > most.Milliseconds() {
		return fmt.Errorf("expected a duration with its unit, from %s to %s", least, most)
	}
	*field = time.Duration(length) * time.Millisecond
	return nil
}

func setReplicas(c *Config, text string) error {
	if err := choose(&text, text, "auto", "1", "3", "5"); err != nil {
		return err
	}
	c.Replicas, _ = strconv.Atoi(text) // auto is zero
	return nil
}

func setPatterns(c *Config, text string) error {
	c.Group.Machines = nil
	for pattern := range strings.SplitSeq(text, ",") {
		pattern = strings.TrimSpace(pattern)
		if _, err := path.Match(pattern, ""); err != nil || pattern == "" || strings.ContainsAny(pattern, " .>") {
			return errors.New("expected patterns for machines' tokens between commas, such as lathe-*,saw")
		}
		c.Group.Machines = append(c.Group.Machines, pattern)
	}
	return nil
}
