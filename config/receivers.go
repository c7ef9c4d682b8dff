package config

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/leeway-scheduling/leeway/events"
)

const receiversKey = "receivers"

// A Receiver is a place that alerts are sent to.
type Receiver struct {
	Name string
	Kind ReceiverKind
	// Least is the lowest severity that it gets.
	Least events.Severity
	// URL is empty if it is a secret, as a chat webhook's is.
	URL       string
	SecretURL Secret
	// Token, if given, is sent as a bearer token.
	Token Secret
}

// A ReceiverKind is the protocol that a receiver speaks.
type ReceiverKind string

// The kinds of receiver.
const (
	Webhook      ReceiverKind = "webhook"
	Alertmanager ReceiverKind = "alertmanager"
)

// Read returns the receiver's URL and its token, if it has one.
func (r Receiver) Read() (address, token string, err error) {
	if address = r.URL; address == "" {
		if address, err = r.SecretURL.Read(); err == nil {
			_, err = parseHTTP(address)
		}
	}
	if err == nil && r.Token.given() {
		token, err = r.Token.Read()
	}
	if err != nil {
		return "", "", fmt.Errorf("receiver %s: %w", r.Name, err)
	}
	return address, token, nil
}

func parseHTTP(address string) (*url.URL, error) {
	parsed, err := url.Parse(address)
	if err != nil || parsed.Host == "" || parsed.Scheme != "http" && parsed.Scheme != "https" {
		return nil, errors.New("expected a URL that begins with http:// or https://")
	}
	return parsed, nil
}

// readReceivers quotes no value, as any might be a secret in the wrong place.
func (d *document) readReceivers() (receivers []Receiver) {
	known := []string{"name", "kind", "severity", "url", "url-env", "url-file", "token-env", "token-file"}
	for _, entry := range d.sections[receiversKey].items() {
		place, fields := unquoted(entry), map[string]string{}
		if entry.Kind != yaml.MappingNode {
			d.fault(place, "expected keys among %s", strings.Join(known, ", "))
			continue
		}
		for _, field := range entry.entries() {
			if fields[field.key] = field.text(); !slices.Contains(known, field.key) {
				d.fault(place, "unknown key %.40q: expected one of %s", field.key, strings.Join(known, ", "))
			}
		}
		r, faults := newReceiver(fields)
		if slices.ContainsFunc(receivers, func(other Receiver) bool { return other.Name == r.Name }) {
			faults = append(faults, "expected a name of its own")
		}
		if groupName.MatchString(r.Name) {
			place.key, entry.key = receiversKey+"["+r.Name+"]", receiversKey+"["+r.Name+"]"
		}
		for _, fault := range faults {
			d.fault(place, "%s", fault)
		}
		d.understood(entry, fmt.Sprintf("%s, from %s up", r.Kind, r.Least))
		receivers = append(receivers, r)
	}
	return receivers
}

func newReceiver(fields map[string]string) (r Receiver, faults []string) {
	check := func(ok bool, fault string) {
		if !ok {
			faults = append(faults, fault)
		}
	}
	secret := func(key string) Secret {
		s := Secret{Variable: fields[key+"-env"], File: fields[key+"-file"]}
		check(s.Variable == "" || s.File == "", fmt.Sprintf("expected either %s-env or %s-file", key, key))
		check(s.Variable == "" || variableName.MatchString(s.Variable), key+"-env: expected the name of a variable in capitals")
		return s
	}
	r = Receiver{Name: fields["name"], Kind: Webhook, Least: events.Critical, URL: fields["url"], SecretURL: secret("url"), Token: secret("token")}
	check(groupName.MatchString(r.Name), "expected a name of up to 64 letters, digits, '-' and '_'")
	check(fields["kind"] == "" || choose(&r.Kind, fields["kind"], Webhook, Alertmanager) == nil, "kind: expected webhook or alertmanager")
	check(fields["severity"] == "" || choose(&r.Least, fields["severity"], events.Info, events.Warning, events.Critical) == nil,
		"severity: expected info, warning or critical")
	check((r.URL != "") != r.SecretURL.given(), "expected one of url, url-env and url-file")
	if parsed, err := parseHTTP(r.URL); r.URL != "" {
		check(err == nil, fmt.Sprint("url: ", err))
		check(err != nil || parsed.User == nil, "url: a password never stands in this file; use url-env or url-file")
	}
	return r, faults
}
