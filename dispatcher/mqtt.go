package dispatcher

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/leeway-scheduling/leeway/events"
)

// MQTT 3.1.1 has no reply subjects. A next without one is answered aloud: on the
// machine's dispatch subject, or on its rejected subject if it fails.

// rejectionOf returns how a request's failure is to be published, still without
// the failure. It is nil unless the request is a next that is answered aloud.
func rejectionOf(x exchange, subject string, body []byte) *events.Rejected {
	if x.inbox != "" || subject != events.TopicNext.Subject(x.machine) || events.CheckToken(x.machine) != nil {
		return nil
	}
	named, _ := events.DecodeEvent("", body) // fails, but finds the id even in a bad request
	return &events.Rejected{ID: named.ID, Subject: subject}
}

// reject publishes the failure of a request that is answered aloud.
func (r replier) reject(failure *events.Error) {
	if !r.lease.Valid() {
		return
	}
	rejected := *r.rejection
	rejected.Code, rejected.Error = failure.Code, failure.Message
	machine := strings.TrimPrefix(rejected.Subject, events.TopicNext.Subject(""))
	publish(r.shop, events.TopicRejected.Subject(machine), rejected)
}

// nextAloudCall leaves its decision to [withAnswers], and sends only a failure itself.
func nextAloudCall(x exchange, r events.NextRequest) *call {
	var answer events.Decision
	c := newCall(func(o *owner, now time.Time, patient bool) (_ events.Decision, err error) {
		if answer, err = o.machine.Next(now, r, patient); err == nil {
			_, err = fit(&answer, cutMenu, o.shop.store.MaxBody())
		}
		return answer, err
	}, x.shop.timed(func(_ events.Decision, err error) {
		if err != nil {
			x.fail(err)
		}
	}))
	c.aloud = func() (events.Decision, bool) { return answer, c.err == nil && x.lease.Valid() }
	return c
}

// cutMenu shortens a decision that the server would drop. Its menu_size stays true.
func cutMenu(d *events.Decision) (*events.Decision, bool) {
	listed := len(d.Menu)
	d.Menu = d.Menu[:listed/2]
	return d, listed > 0
}

// withAnswers adds the answers of the served calls to a step's new decisions, in
// the order of seq. An answer that is itself new takes its own place, so that each
// request is answered once.
func withAnswers(news []events.Decision, served []*call) []events.Decision {
	var answers []events.Decision
	for _, c := range served {
		if c.aloud == nil {
			continue
		}
		answer, ok := c.aloud()
		if !ok {
			continue
		}
		answers = append(answers, answer)
		news = slices.DeleteFunc(news, func(d events.Decision) bool {
			return d.Seq == answer.Seq && d.Request == answer.Request && d.Job == answer.Job
		})
	}
	if answers == nil {
		return news
	}
	all := slices.Concat(news, answers)
	slices.SortStableFunc(all, func(a, b events.Decision) int { return cmp.Compare(a.Seq, b.Seq) })
	return all
}

// warnIfNoTopic tells of a machine that controllers on the MQTT listener cannot name.
func (o *owner) warnIfNoTopic() {
	if mqttAddress(o.shop.cfg) != "" && strings.ContainsAny(o.token, "/+#") {
		o.log.Warn().Msg("an MQTT topic cannot name this machine: load it under a name without '/', '+' or '#'")
	}
}
