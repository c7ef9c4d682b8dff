package config

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/leeway-scheduling/leeway/events"
)

const twoUsers = `users:
  - {name: saw-plc, role: controller, machines: [saw, Fräse 2.1], password-env: LEEWAY_SAW}
  - {name: ann, role: Operator, password-env: ANN}
`

func TestUsersLogIn(t *testing.T) {
	t.Setenv("LEEWAY_SAW", "sawdust-1")
	t.Setenv("ANN", "anns-own-1")
	c, _, err := explain(t, twoUsers)
	if err != nil {
		t.Fatal(err)
	}
	logins, err := c.Access.Logins()
	if err != nil {
		t.Fatal(err)
	}
	plc, ok := logins.Authenticate("saw-plc", "sawdust-1")
	if want := (User{"saw-plc", Controller, []string{"saw", "Fräse_2_1"}, Secret{Variable: "LEEWAY_SAW"}}); !ok || !reflect.DeepEqual(plc, want) {
		t.Errorf("got %+v, %t", plc, ok)
	}
	for _, wrong := range [][2]string{{"ann", "sawdust-1"}, {"ann", ""}, {"", ""}, {"Ann", "anns-own-1"}, {"anna", "nns-own-1"}} {
		if user, ok := logins.Authenticate(wrong[0], wrong[1]); ok || user.May(events.TopicStatus, "saw") || user.MayReport("saw") {
			t.Errorf("%q logs in as %+v", wrong, user)
		}
	}
	viewer := User{Role: Viewer}
	if !plc.May(events.TopicNext, "saw") || !plc.MayReport("saw") || !viewer.May(events.TopicAlerts, events.AnyMachine) {
		t.Error("a role lacks one of its rights")
	}
	if plc.May(events.TopicNext, "press") || plc.MayReport(events.AnyMachine) || viewer.May(events.TopicAck, "saw") || viewer.MayReport("saw") {
		t.Error("a role has a right too many")
	}
}

func TestOnlyLoopbackIsOpenToAnyone(t *testing.T) {
	for address, open := range map[string]bool{
		"127.0.0.1:1": false, "127.8.0.1:1": false, "[::1]:1": false, "localhost:1": false, Off: false,
		":1": true, "0.0.0.0:1": true, "[::]:1": true, "192.0.2.1:1": true, "localhost.example:1": true,
	} {
		if err := (Access{}).CheckListener("mqtt", address); (err != nil) != open {
			t.Errorf("%s: got %v", address, err)
		}
		for _, guarded := range []Access{{AllowAnyone: true}, {Users: []User{{}}}} {
			if err := guarded.CheckListener("mqtt", address); err != nil {
				t.Errorf("%s with %+v: %v", address, guarded, err)
			}
		}
	}
}

func TestBadAccessIsNamedAndNoSecretIs(t *testing.T) {
	short := filepath.Join(t.TempDir(), "short")
	if err := os.WriteFile(short, []byte("hunter2\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("HASH", "$2a$11$hunter2")
	const ann = "users: [{name: ann, role: viewer, "
	for file, want := range map[string]string{
		ann + "password: hunter2}]":                             "a password never stands in this file",
		ann + "password:hunter2}]":                              "a password never stands in this file",
		ann + "password-env: hunter2}]":                         "the name of a variable",
		ann + "password-file: hunter2}]":                        "user ann: cannot read its file",
		ann + "password-file: '" + short + "'}]":                "at least 8 characters",
		ann + "password-env: HASH}]":                            "takes for a hash",
		ann + "password-env: UNSET}]":                           "the variable UNSET is empty",
		ann + "password-env: A, password-file: b}]":             "expected either",
		ann + "machines: saw}]":                                 "only a controller",
		ann + "password-env: A}, {name: ANN}]":                  "each user once",
		"users: ['ann:hunter2']":                                "expected keys among",
		"users: {ann: hunter2}":                                 "unknown key",
		"users: [{name: a.b}]":                                  "expected a name",
		"users: [{name: leeway}]":                               "the daemon's own",
		"users: [{name: a, role: admin}]":                       "expected a role",
		"users: [{name: a, role: controller}]":                  "the controller's machines",
		"users: [{name: a, role: controller, machines: saw-*}]": "no pattern",
		"password: hunter2":                                     "expected password-file",
		"nats: nats://ann:hunter2@localhost":                    "no password or token",
		"{nats: localhost, user: ann}":                          "expected in LEEWAY_PASSWORD",
		"{nats: localhost, token-file: hunter2}":                "the token: cannot read",
		"{nats: localhost, nkey-file: '" + short + "'}":         "nkey-file: ",
		"{nats: localhost, tls: {ca: '" + short + "'}}":         "root certificate",
		"{user: ann, creds-file: a}":                            "one way to log in",
		"tls: {cert: a}":                                        "tls.cert and tls.key together",
		"tls: {cert: a, key: b}":                                "tls.cert and tls.key: ",
		"listen: ':4222'":                                       "--allow-anyone-on-the-network",
		"{nats: localhost, http: '0.0.0.0:80'}":                 `http "0.0.0.0:80" reaches beyond`,
	} {
		c, _, err := explain(t, file)
		if err == nil {
			err = c.CheckServing()
		}
		if got := fmt.Sprint(err); !strings.Contains(got, want) || strings.Contains(got, "hunter2") {
			t.Errorf("%s: got %s, want %q", file, got, want)
		}
	}
}

func TestSecretsFromTheEnvironmentAreNotShown(t *testing.T) {
	for _, name := range []string{"LEEWAY_SAW", "ANN", passwordVariable, tokenVariable} {
		t.Setenv(name, "hunter2-hunter2")
	}
	t.Setenv("LEEWAY_NATS", "nats://ann:hunter2@localhost")
	c, values, err := explain(t, twoUsers)
	if shown := fmt.Sprintf("%v %+v %s", values, c.Access, c.Access.Accounts(true)); err != nil || strings.Contains(shown, "hunter2") {
		t.Errorf("got %v, and %s", err, shown)
	}
}
