package dispatcher

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/store"
	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/events/client"
)

const (
	testPassword = "correct-horse"
	// oddMachine must pass through the server's configuration unchanged.
	oddMachine = `Frä"se\$1#{`
)

var roles = []config.Role{config.Controller, config.Feed, config.Operator, config.Viewer}

// A plant is a daemon with one user named after each role. The controller's machine is m.
type plant struct {
	*testing.T
	url string
}

func withUsers(t *testing.T, cfg config.Config) config.Config {
	secret := config.Secret{File: fileWith(t, []byte(testPassword+"\n"))}
	for _, role := range roles {
		cfg.Access.Users = append(cfg.Access.Users, config.User{Name: string(role), Role: role, Password: secret})
	}
	cfg.Access.Users[0].Machines = []string{"m", oddMachine}
	cfg.Access.Users = append(cfg.Access.Users, config.User{Name: "witness", Role: config.Operator, Password: secret})
	return cfg
}

// serveUntil runs a daemon until stop is called or the test ends.
func serveUntil(t *testing.T, cfg config.Config, options Options) (p plant, stop func()) {
	t.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	ready, ended := make(chan string, 1), make(chan struct{})
	options.Ready = func(url string) { ready <- url }
	go func() {
		defer close(ended)
		if err := Serve(ctx, cfg, options); err != nil {
			t.Errorf("Serve: %v", err)
		}
	}()
	stop = func() { cancel(); <-ended }
	t.Cleanup(stop)
	select {
	case url := <-ready:
		return plant{t, url}, stop
	case <-ended:
		t.FailNow()
		return plant{}, nil
	}
}

// ownServer starts a server from a configuration file's text, as a plant's IT would.
func ownServer(t *testing.T, text string) string {
	t.Helper()
	options := &server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir(), NoSigs: true}
	must(0, options.ProcessConfigString(text))
	s := must(server.NewServer(options))
	s.Start()
	t.Cleanup(func() { s.Shutdown(); s.WaitForShutdown() })
	return "nats://" + net.JoinHostPort("127.0.0.1", fmt.Sprint(s.Addr().(*net.TCPAddr).Port))
}

// printedAccounts hands the users over to a server, and has the daemon log in to it.
func printedAccounts(t *testing.T, cfg *config.Config, mqtt bool) string {
	for _, user := range cfg.Access.Users {
		t.Setenv("NATS_PASSWORD_"+strings.ToUpper(user.Name), testPassword)
	}
	t.Setenv("LEEWAY_PASSWORD", "the-daemons-own")
	accounts := cfg.Access.Accounts(mqtt)
	cfg.Access = config.Access{User: config.DaemonUser, Password: config.Secret{Variable: "LEEWAY_PASSWORD"}}
	return accounts
}

// onBothServers holds the embedded server and the printed accounts to the same test.
func onBothServers(t *testing.T, test func(plant)) {
	for _, kind := range []string{"embedded", "own", "own with MQTT"} {
		t.Run(kind, func(t *testing.T) {
			cfg := withUsers(t, testConfig(t, config.EventClock))
			if kind != "embedded" {
				accounts := printedAccounts(t, &cfg, kind != "own")
				cfg.NATS = ownServer(t, accounts)
			}
			load := orders(threeJobs)
			load["other"], load[oddMachine] = load["m"], load["m"]
			p, _ := serveUntil(t, cfg, Options{Orders: load, Log: zerolog.Nop()})
			test(p)
		})
	}
}

func (p plant) as(user string, options ...nats.Option) *nats.Conn {
	quiet := nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {})
	conn := must(nats.Connect(p.url, append(options, quiet, nats.UserInfo(user, testPassword))...))
	p.Cleanup(conn.Close)
	return conn
}

func (p plant) soon() context.Context {
	ctx, cancel := context.WithTimeout(p.Context(), timeout)
	p.Cleanup(cancel)
	return ctx
}

// denied reports whether the server has refused anything that the connection sent.
func denied(conn *nats.Conn) bool {
	must(0, conn.Flush())
	return errors.Is(conn.LastError(), nats.ErrPermissionViolation)
}

// mayAsk fails the test if a request is let through and finds nobody to answer it.
func (p plant) mayAsk(user, subject string) bool {
	conn := p.as(user, nats.CustomInboxPrefix("_INBOX_"+user))
	defer conn.Close()
	inbox := must(conn.SubscribeSync(conn.NewInbox()))
	must(0, conn.PublishRequest(subject, inbox.Subject, []byte("{}")))
	if denied(conn) {
		return false
	}
	if _, err := inbox.NextMsg(timeout); err != nil {
		p.Errorf("%s asking %s: %v", user, subject, err)
	}
	return true
}

func (p plant) mayHear(user, subject string) bool {
	conn := p.as(user)
	defer conn.Close()
	must(conn.SubscribeSync(subject))
	return !denied(conn)
}

func TestEachRoleMayDoJustItsPart(t *testing.T) {
	// The letters are those of the roles that may.
	actions := map[string]string{
		"ask leeway.events.m.release": "cfo", "ask leeway.events.other.release": "fo", "ask leeway.events." + oddMachine + ".release": "cfo",
		"ask leeway.next.m": "co", "ask leeway.next.other": "o", "ask leeway.next." + oddMachine: "co",
		"ask leeway.status.m": "cfov", "ask leeway.status.other": "fov",
		"ask leeway.history.m": "cov", "ask leeway.history.other": "ov",
		"ask leeway.load.m": "fo", "ask leeway.quote.m": "fo", "ask leeway.replan.m": "o", "ask leeway.ack.m": "o",
		"ask leeway.machines": "fov", "ask $SRV.PING.leeway": "cfov",
		"ask $JS.API.CONSUMER.INFO.LEEWAY_ALERTS.x": "ov", "ask $JS.API.STREAM.INFO.LEEWAY_ALERTS": "ov",

		"hear leeway.dispatch.m": "cov", "hear leeway.dispatch.other": "ov", "hear leeway.alerts.m": "cov", "hear leeway.alerts.*": "ov",
		"hear leeway.applied.m": "cfov", "hear leeway.rejected.other": "fov",
		"hear >": "", "hear _INBOX_witness.>": "", "hear " + store.JournalPrefix + ">": "",

		"ask leeway.dispatch.m": "", "ask leeway.alerts.m": "", "ask leeway.applied.m": "", "ask leeway.rejected.m": "",
		"ask " + store.JournalPrefix + "m": "", "ask " + config.ReadersPrefix + "witness.DELETE.x": "",
		"ask $JS.API.STREAM.CREATE.MINE": "", "ask $JS.API.STREAM.UPDATE.LEEWAY_EVENTS": "", "ask $JS.API.STREAM.PURGE.LEEWAY_ALERTS": "",
		"ask $JS.API.STREAM.DELETE.LEEWAY_JOURNAL": "", "ask $JS.API.STREAM.MSG.DELETE.LEEWAY_ALERTS": "",
		"ask $JS.API.DIRECT.GET.LEEWAY_JOURNAL": "", "ask $JS.API.CONSUMER.CREATE.LEEWAY_JOURNAL.x": "",
		"ask $JS.API.CONSUMER.CREATE.LEEWAY_ALERTS": "", "ask $JS.API.CONSUMER.DURABLE.CREATE.LEEWAY_ALERTS.x": "",
	}
	onBothServers(t, func(p plant) {
		for action, allowed := range actions {
			verb, subject, _ := strings.Cut(action, " ")
			may := map[string]func(string, string) bool{"ask": p.mayAsk, "hear": p.mayHear}[verb]
			for _, role := range roles {
				if got, want := may(string(role), subject), strings.Contains(allowed, string(role[:1])); got != want {
					p.Errorf("%s, %s: allowed is %t, want %t", role, action, got, want)
				}
			}
		}
		for _, login := range []nats.Option{nats.Name("nobody"), nats.UserInfo("viewer", "wrong"), nats.UserInfo("leeway", ""), nats.UserInfo("_page", "")} {
			if conn, err := nats.Connect(p.url, login); !errors.Is(err, nats.ErrAuthorization) {
				conn.Close()
				p.Errorf("a stranger got %v, want a refusal", err)
			}
		}
	})
}

// raiseAlert breaks the other machine's guarantee, and waits for the live alert.
func (p plant) raiseAlert(conn *nats.Conn) events.Alert {
	alerts := must(client.New(conn).WatchAlerts(p.soon(), "other"))
	must(conn.Request("leeway.events.other.disruption", []byte(`{"kind": "down", "at": 0, "until": 500}`), timeout))
	alert, ok := <-alerts
	if !ok {
		p.Fatal("no alert came")
	}
	return alert
}

func TestAReplySubjectReachesNothingNew(t *testing.T) {
	// Each is answered by another part: the daemon, the stream, discovery, and JetStream.
	sources := []string{"leeway.status.m", "leeway.events.m.release", "$SRV.INFO", "$JS.API.CONSUMER.INFO.LEEWAY_ALERTS.x", "$JS.API.CONSUMER.MSG.NEXT.LEEWAY_ALERTS.mine"}
	onBothServers(t, func(p plant) {
		witness := p.as("witness")
		raised := p.raiseAlert(witness)
		must(must(jetstream.New(p.as("viewer"))).CreateConsumer(p.soon(), events.AlertsStream, jetstream.ConsumerConfig{Name: "mine", AckPolicy: jetstream.AckNonePolicy}))
		heard := must(witness.SubscribeSync("leeway.*.forged"))
		must(0, witness.Flush())
		for _, role := range roles {
			targets := []string{"leeway.dispatch.forged", "leeway.alerts.forged", store.JournalPrefix + "records.forged", "$JS.API.STREAM.DELETE.LEEWAY_ALERTS"}
			if role == config.Controller || role == config.Viewer {
				targets = append(targets, "leeway.events.forged.disruption")
			}
			for _, source := range sources {
				conn := p.as(string(role))
				for _, target := range targets {
					must(0, conn.PublishRequest(source, target, []byte(`{"no_wait": true}`)))
				}
				// Each source answers in order, so the aimed answers come before this one.
				if !denied(conn) {
					must(conn.Request(source, []byte(`{"no_wait": true}`), timeout))
				}
			}
		}
		must(0, witness.Flush())
		if count, _, _ := heard.Pending(); count > 0 {
			p.Errorf("another user heard %s", must(heard.NextMsg(timeout)).Subject)
		}
		if machines := must(client.New(witness).Machines(p.soon())); len(machines) != 3 {
			p.Errorf("got %d machines, want the 3 that were loaded", len(machines))
		}
		kept := must(must(jetstream.New(witness)).OrderedConsumer(p.soon(), events.AlertsStream, jetstream.OrderedConsumerConfig{FilterSubjects: []string{"leeway.alerts.forged"}}))
		if first := <-must(client.New(witness).WatchKeptAlerts(p.soon(), "other")); first.ID != raised.ID || kept.CachedInfo().NumPending > 0 {
			p.Errorf("the kept alerts begin with %+v, and %d are forged", first, kept.CachedInfo().NumPending)
		}
	})
}

func TestViewersReadKeptAlertsAndNoMore(t *testing.T) {
	onBothServers(t, func(p plant) {
		raised := p.raiseAlert(p.as("operator"))
		for _, user := range []string{"viewer", "operator"} {
			if first := <-must(client.New(p.as(user)).WatchKeptAlerts(p.soon(), events.AnyMachine)); first.ID != raised.ID {
				p.Errorf("%s read %+v, want %s", user, first, raised.ID)
			}
		}
		viewer, operator := must(jetstream.New(p.as("viewer"))), must(jetstream.New(p.as("operator")))
		if info := must(viewer.Stream(p.soon(), events.AlertsStream)).CachedInfo(); info.State.Msgs == 0 {
			p.Errorf("the viewer sees the stream as %+v", info)
		}
		create := func(js jetstream.JetStream, wish jetstream.ConsumerConfig) error {
			wish.AckPolicy = jetstream.AckNonePolicy
			_, err := js.CreateOrUpdateConsumer(p.soon(), events.AlertsStream, wish)
			return err
		}
		for _, wish := range []jetstream.ConsumerConfig{{DeliverSubject: "leeway.dispatch.m"}, {DeliverSubject: "_INBOX.x"}, {Durable: "forever"}} {
			if err := create(viewer, wish); err == nil || !strings.Contains(err.Error(), "may only pull") {
				p.Errorf("%+v: got %v, want a refusal", wish, err)
			}
		}
		must(0, create(operator, jetstream.ConsumerConfig{Name: "theirs"}))
		if create(viewer, jetstream.ConsumerConfig{Name: "theirs"}) == nil || viewer.DeleteConsumer(p.soon(), events.AlertsStream, "theirs") == nil {
			p.Error("the viewer replaced or deleted the operator's consumer")
		}
		must(0, operator.DeleteConsumer(p.soon(), events.AlertsStream, "theirs"))
		made := 1
		for made <= 100 && create(viewer, jetstream.ConsumerConfig{}) == nil {
			made++
		}
		if err := create(operator, jetstream.ConsumerConfig{}); made != 100 || err != nil {
			p.Errorf("the viewer holds %d consumers, want 100, and the operator gets %v", made, err)
		}
	})
}

func TestTheDataStaysWhenUsersComeAndGo(t *testing.T) {
	open := testConfig(t, config.EventClock)
	var claimed []string
	for i, cfg := range []config.Config{open, withUsers(t, open), open} {
		var options Options
		if i == 0 {
			options.Orders = orders(threeJobs)
		}
		p, stop := serveUntil(t, cfg, options)
		conn := p.as("controller")
		job := must(client.New(conn).Next(p.soon(), "m", events.NextRequest{})).Job
		must(client.New(conn).Apply(p.soon(), "m", events.Event{Type: events.Completion, Job: job}))
		claimed = append(claimed, job)
		if found, err := Verify(p.soon(), cfg, ""); err != nil || int(found.Events) != i+1 {
			t.Errorf("run %d: the store holds %+v, %v", i, found, err)
		}
		conn.Close()
		stop()
	}
	if !slices.Equal(claimed, []string{"A", "B", "C"}) {
		t.Errorf("claimed %v, want each job once", claimed)
	}
}
