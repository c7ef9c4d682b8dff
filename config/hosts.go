package config

import (
	"errors"
	"regexp"
	"strings"
)

var hostName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]*$`)

func setHTTPHosts(c *Config, text string) error {
	c.HTTPHosts = nil
	for name := range strings.FieldsSeq(strings.ReplaceAll(text, ",", " ")) {
		if !hostName.MatchString(name) {
			return errors.New("expected names such as board.example.com, with no port or pattern")
		}
		c.HTTPHosts = append(c.HTTPHosts, name)
	}
	return nil
}
