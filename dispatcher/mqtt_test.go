package dispatcher

import (
	"fmt"
	"net"
	"strings"
	"testing"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
)

func TestNextWithoutReplySubjectIsAnsweredOnce(t *testing.T) {
	t.Parallel()
	d := startWithJobs(t, testConfig(t, config.EventClock))
	d.status() // the first offer has gone out
	decisions := d.subscribe("leeway.dispatch.m")
	for _, step := range []struct{ request, heard string }{
		{`{"id": "peek", "peek": true}`, "[peek:run:A]"},
		{`{"id": "claim"}`, "[claim:run:A]"},
		{`{"id": "claim"}`, "[claim:run:A]"},
		{`{"id": "again"}`, "[again:run:A]"},
		{``, "[:run:A]"},
		{`{"completed": "A", "at": 10}`, "[:run:B]"},
		{`{"id": "c", "completed": "B", "at": 20}`, "[c:run:C]"},
		{`{"id": "idle", "completed": "C", "at": 30}`, "[idle:idle:]"},
		{`{"id": "unchanged"}`, "[unchanged:idle:]"},
	} {
		must(0, d.conn.Publish("leeway.next.m", []byte(step.request)))
		messages := []events.Decision{receive[events.Decision](d, decisions)}
		d.status() // its reply follows all that the step has published
		for queued, _, _ := decisions.Pending(); queued > 0; queued-- {
			messages = append(messages, receive[events.Decision](d, decisions))
		}
		var heard []string
		for _, m := range messages {
			heard = append(heard, fmt.Sprint(m.Request, ":", m.Action, ":", m.Job))
		}
		want(t, "after "+step.request, fmt.Sprint(heard), step.heard)
	}
}

func TestNextWithoutReplySubjectFailsAloud(t *testing.T) {
	t.Parallel()
	d := startWithJobs(t, testConfig(t, config.EventClock))
	rejections := d.subscribe("leeway.rejected.*")
	for _, c := range []struct {
		subject, request, id string
		code                 events.Code
	}{
		{"leeway.next.m", `{"id": "a", "job": "C"}`, "a", events.NotOnMenu},
		{"leeway.next.m", `{"id": "b", "completed": "Z"}`, "b", events.UnknownJob},
		{"leeway.next.m", `{"id": "c", "peek": "yes"}`, "c", events.BadRequest},
		{"leeway.next.m", `next, please`, "", events.BadRequest},
		{"leeway.next.typo", `{"id": "d"}`, "d", events.UnknownMachine},
	} {
		must(0, d.conn.Publish(c.subject, []byte(c.request)))
		got := receive[events.Rejected](d, rejections)
		want(t, c.request, fmt.Sprint(got.ID, got.Subject, got.Code, got.Error != ""), fmt.Sprint(c.id, c.subject, c.code, true))
	}
}

func TestAnswerAloudIsCutToFit(t *testing.T) {
	t.Parallel()
	const jobs = 300
	cfg := testConfig(t, config.EventClock)
	cfg.NATS = ownServer(t, "max_payload: 32768")
	rows := make([]string, jobs)
	for i := range rows {
		rows[i] = fmt.Sprintf(`{"id": "%0120d", "processing": 1, "due": 1000}`, i)
	}
	d := start(t, cfg, Options{Orders: orders(`{"jobs": [` + strings.Join(rows, ",") + `]}`)})
	d.status()
	decisions := d.subscribe("leeway.dispatch.m")
	must(0, d.conn.Publish("leeway.next.m", []byte(`{"id": "long", "limit": 1000}`)))
	got := receive[events.Decision](d, decisions)
	want(t, "request, size and listed", fmt.Sprintln(got.Request, got.MenuSize, len(got.Menu)), fmt.Sprintln("long", jobs, jobs/2))
}

func TestAnswersKeepTheOrderOfDecisions(t *testing.T) {
	answered := func(seq uint64, request string) *call {
		return &call{aloud: func() (events.Decision, bool) { return events.Decision{Seq: seq, Request: request}, true }}
	}
	news := []events.Decision{{Seq: 4}, {Seq: 5, Request: "claim"}, {Seq: 6}}
	var heard []string
	for _, d := range withAnswers(news, []*call{answered(4, "peek"), {}, answered(5, "claim"), answered(5, "claim")}) {
		heard = append(heard, fmt.Sprint(d.Seq, d.Request))
	}
	want(t, "decisions", fmt.Sprint(heard), "[4 4peek 5claim 5claim 6]")
}

func TestTakenMQTTAddressIsNamed(t *testing.T) {
	t.Parallel()
	taken := must(new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0"))
	defer func() { must(0, taken.Close()) }()
	cfg := testConfig(t, config.EventClock)
	cfg.MQTT = taken.Addr().String()
	wantText(t, refusal(t, cfg, Options{}), cfg.MQTT, "--mqtt")
}
