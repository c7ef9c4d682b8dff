package store

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
)

const guardedPassword = "correct-horse"

// openGuarded has a controller of the machine m, a viewer and an operator, named after their roles.
func openGuarded(t *testing.T) *Store {
	t.Parallel()
	secret := config.Secret{File: filepath.Join(t.TempDir(), "password")}
	check(t, os.WriteFile(secret.File, []byte(guardedPassword), 0o600))
	var access config.Access
	for _, role := range []config.Role{config.Controller, config.Viewer, config.Operator} {
		access.Users = append(access.Users, config.User{Name: string(role), Role: role, Machines: []string{"m"}, Password: secret})
	}
	s, err := Open(t.Context(), Options{Dir: t.TempDir(), Listen: "127.0.0.1:0", MQTT: "127.0.0.1:0", Access: access})
	check(t, err)
	t.Cleanup(func() { check(t, s.Close()) })
	return s
}

func TestClientConnHasAnOperatorsRights(t *testing.T) {
	s := openGuarded(t)
	conn, err := s.ClientConn("page")
	check(t, err)
	defer conn.Close()
	_, err = conn.Request("leeway.events.any.release", nil, patience)
	check(t, errors.Join(err, conn.Publish(recordPrefix+"m", nil), conn.Flush()))
	if !errors.Is(conn.LastError(), nats.ErrPermissionViolation) {
		t.Errorf("writing the journal: got %v, want a refusal", conn.LastError())
	}
}

// Permissions see only subjects, so the stream itself must refuse these headers.
func TestHeadersGiveAControllerNoPower(t *testing.T) {
	conn, err := nats.Connect(openGuarded(t).URL(), nats.UserInfo("controller", guardedPassword))
	check(t, err)
	defer conn.Close()
	js, err := jetstream.New(conn)
	check(t, err)
	for _, header := range []nats.Header{
		{"Nats-Rollup": {"all"}},
		{"Nats-TTL": {"1s"}},
		{"Nats-Schedule": {"@every 1s"}, "Nats-Schedule-Target": {"leeway.events.other.start"}},
	} {
		_, err := js.PublishMsg(t.Context(), &nats.Msg{Subject: "leeway.events.m.start", Header: header})
		if _, refused := errors.AsType[*jetstream.APIError](err); !refused {
			t.Errorf("%v: got %v, want the stream's refusal", header, err)
		}
	}
}

// A pull's reply subject is where the alert is delivered, under the alert's own subject.
func TestAimedAlertsAreNeitherKeptNorHeardAgain(t *testing.T) {
	s := openGuarded(t)
	_, err := s.js.Publish(t.Context(), "leeway.alerts.m", []byte("{}"))
	check(t, err)
	for _, user := range []string{"viewer", "operator"} {
		conn, err := nats.Connect(s.URL(), nats.UserInfo(user, guardedPassword))
		check(t, err)
		defer conn.Close()
		js, err := jetstream.New(conn)
		check(t, err)
		for _, target := range []string{
			"leeway.alerts.m", recordPrefix + "m", "leeway.events.m.release", "leeway.status.m", "$SRV.PING",
			config.ReadersPrefix + user + ".CREATE.x", "$JS.API.STREAM.PURGE.LEEWAY_ALERTS",
		} {
			inDaemon, err := s.conn.SubscribeSync("leeway.alerts.*")
			check(t, err)
			// Without a listener, the server would not deliver at all.
			_, err = conn.SubscribeSync("leeway.>")
			check(t, err)
			consumer, err := js.CreateConsumer(t.Context(), events.AlertsStream, jetstream.ConsumerConfig{AckPolicy: jetstream.AckNonePolicy})
			check(t, err)
			pull := "$JS.API.CONSUMER.MSG.NEXT.LEEWAY_ALERTS." + consumer.CachedInfo().Name
			check(t, conn.PublishRequest(pull, target, []byte(`{"batch": 1, "no_wait": true}`)))
			_, err = conn.Request(pull, []byte(`{"batch": 1, "no_wait": true}`), patience)
			check(t, errors.Join(err, s.conn.Flush()))
			if heard, _, _ := inDaemon.Pending(); heard > 0 {
				t.Errorf("%s aiming at %s: the alert was published again", user, target)
			}
		}
	}
	for stream, want := range map[string]uint64{events.AlertsStream: 1, journalStream: 0} {
		opened, err := s.js.Stream(t.Context(), stream)
		check(t, err)
		if got := opened.CachedInfo().State.Msgs; got != want {
			t.Errorf("%s has %d messages, want %d", stream, got, want)
		}
	}
	stored, err := s.events.subjects(t.Context(), ">")
	check(t, err)
	if delete(stored, "leeway.events.m.release"); len(stored) > 0 {
		t.Errorf("the events hold %v", stored)
	}
}

// An mqttClient speaks just enough of MQTT 3.1.1.
type mqttClient struct {
	*testing.T
	conn net.Conn
	from *bufio.Reader
}

func mqttText(text string) []byte {
	return append(binary.BigEndian.AppendUint16(nil, uint16(len(text))), text...)
}

func (c mqttClient) exchange(kind byte, parts ...[]byte) []byte {
	body := slices.Concat(parts...)
	_, err := c.conn.Write(append(binary.AppendUvarint([]byte{kind}, uint64(len(body))), body...))
	check(c.T, err)
	return c.read()
}

func (c mqttClient) read() []byte {
	_, err := c.from.Discard(1)
	check(c.T, err)
	size, err := binary.ReadUvarint(c.from)
	check(c.T, err)
	body := make([]byte, size)
	_, err = io.ReadFull(c.from, body)
	check(c.T, err)
	return body
}

func TestMQTTFollowsTheSameRoles(t *testing.T) {
	const (
		connect, publishOnce, subscribe = 0x10, 0x32, 0x82
		withLogin, refused              = 0xc0, 0x80
	)
	s := openGuarded(t)
	varz, err := s.embedded.server.Varz(nil)
	check(t, err)
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", "127.0.0.1:"+strconv.Itoa(varz.MQTT.Port))
	check(t, err)
	defer func() { check(t, conn.Close()) }()
	check(t, conn.SetDeadline(time.Now().Add(patience)))
	c, id := mqttClient{t, conn, bufio.NewReader(conn)}, []byte{0, 1}

	if answer := c.exchange(connect, mqttText("MQTT"), []byte{4, withLogin, 0, 0}, mqttText("plc"), mqttText("controller"), mqttText(guardedPassword)); answer[1] != 0 {
		t.Fatalf("the login got %v", answer)
	}
	for topic, allowed := range map[string]bool{"leeway/dispatch/m": true, "leeway/applied/m": true, "leeway/rejected/m": true, "leeway/dispatch/other": false, "#": false} {
		if answer := c.exchange(subscribe, id, mqttText(topic), []byte{1}); (answer[2] != refused) != allowed {
			t.Errorf("subscribing to %s got %v", topic, answer)
		}
	}
	inDaemon, err := s.conn.SubscribeSync("leeway.>")
	check(t, errors.Join(err, s.conn.Flush()))
	for _, topic := range []string{"leeway/events/other/start", "leeway/alerts/m", "leeway/events/m/start", "leeway/next/other", "leeway/next/m"} {
		c.exchange(publishOnce, mqttText(topic), id, []byte("{}"))
	}
	for _, want := range []string{"leeway.events.m.start", "leeway.next.m"} {
		if got, err := inDaemon.NextMsg(patience); err != nil || got.Subject != want {
			t.Fatalf("the daemon got %+v, %v, want %s", got, err, want)
		}
	}
	check(t, s.conn.Publish("leeway.dispatch.m", []byte("run A")))
	if got := c.read(); !bytes.HasPrefix(got, mqttText("leeway/dispatch/m")) || !strings.HasSuffix(string(got), "run A") {
		t.Errorf("the controller heard %q", got)
	}
}
