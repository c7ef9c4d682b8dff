package config

import (
	"fmt"
	"strings"
	"testing"

	"github.com/leeway-scheduling/leeway/events"
)

func TestReceivers(t *testing.T) {
	t.Setenv("CHAT_URL", "https://chat.example/hooks/s3cret")
	c, values, err := explain(t, `receivers:
  - {name: chat, url-env: CHAT_URL}
  - {name: pager, kind: alertmanager, url: "http://localhost:9093", severity: warning}
`)
	if err != nil || len(c.Receivers) != 2 || strings.Contains(fmt.Sprint(c, values), "s3cret") {
		t.Fatalf("%+v, %v", c.Receivers, err)
	}
	chat, pager := c.Receivers[0], c.Receivers[1]
	if address, _, err := chat.Read(); err != nil || !strings.HasSuffix(address, "s3cret") || chat.Kind != Webhook || chat.Least != events.Critical {
		t.Errorf("%+v, %v", chat, err)
	}
	if pager.Kind != Alertmanager || pager.Least != events.Warning {
		t.Errorf("%+v", pager)
	}
	t.Setenv("CHAT_URL", "s3cret")
	if err := c.CheckServing(); err == nil || !strings.Contains(err.Error(), "receiver chat: expected a URL") || strings.Contains(err.Error(), "s3cret") {
		t.Errorf("got %v", err)
	}
}

func TestBadReceiversAreNamedAndNotQuoted(t *testing.T) {
	for entry, want := range map[string]string{
		`https://chat.example/s3cret`: "expected keys among",
		`{name: a}`:                   "expected one of url, url-env and url-file",
		`{name: a, url: "http://me:s3cret@chat.example"}`:   "a password never stands in this file",
		`{name: a, url-env: "https://chat.example/s3cret"}`: "url-env: expected the name of a variable",
		`{name: a, url-file: f, token: s3cret}`:             `unknown key "token"`,
		`{name: a, url-file: f, severity: grave}`:           "severity: expected info, warning or critical",
		`{name: first, url-file: f}`:                        "expected a name of its own",
	} {
		_, _, err := explain(t, "receivers:\n  - {name: first, url-file: f}\n  - "+entry)
		if err == nil || !strings.Contains(err.Error(), "leeway.yaml:3") || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%s: got %v, want %s", entry, err, want)
		}
	}
}
