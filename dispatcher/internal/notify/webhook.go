package notify

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"strings"
	"time"

	"github.com/leeway-scheduling/leeway/events"
)

// A webhook hears when an alert fires, gets worse and resolves, and of notices.
//
// If something fires again soon after it resolved, it is flapping. That is told, but
// its end is held back until it has been calm, and whatever comes between is no news.
type webhook struct {
	poster  *poster
	calm    time.Duration
	stories map[string]*story // by topic
}

// A story is what the webhook has heard of one topic.
type story struct {
	told     events.Alert
	latest   string    // the id that fired last, told or not
	resolved time.Time // when the topic last resolved; zero while it fires
	flapping bool
	// heldFrom is the sequence of the first alert held back, or zero. After a restart
	// all from there on is told, which is noisy but loses nothing.
	heldFrom uint64
	ending   events.Alert
}

func newWebhook(p *poster, calm time.Duration) *webhook {
	return &webhook{poster: p, calm: calm, stories: map[string]*story{}}
}

func (w *webhook) take(ctx context.Context, seq uint64, alert events.Alert) error {
	s := w.stories[topic(alert)]
	switch {
	case alert.State == events.Notice && alert.Acknowledged:
		return nil
	case alert.State == events.Notice:
		return w.tell(ctx, alert)
	case s == nil:
		s = &story{}
	}
	var err error
	if alert.State == events.Firing {
		err = w.fire(ctx, s, alert)
	} else {
		err = w.resolve(ctx, s, seq, alert)
	}
	if err == nil {
		w.stories[topic(alert)] = s
	}
	return err
}

func (w *webhook) fire(ctx context.Context, s *story, alert events.Alert) error {
	if s.told.State != events.Firing || !s.told.Severity.AtLeast(alert.Severity) {
		if err := w.tell(ctx, alert); err != nil {
			return err
		}
		s.flapping, s.told = s.flapping || s.told.State == events.Resolved, alert
	}
	s.latest, s.resolved = alert.ID, time.Time{}
	return nil
}

func (w *webhook) resolve(ctx context.Context, s *story, seq uint64, alert events.Alert) error {
	switch {
	case !s.resolved.IsZero() || s.latest != "" && alert.ID != s.latest:
		return nil // an old alert that has only been acknowledged
	case s.flapping:
		if s.heldFrom == 0 {
			s.heldFrom = seq
		}
		s.ending = alert
		s.ending.ID, s.ending.Revision = s.told.ID, max(alert.Revision, s.told.Revision+1)
	default:
		if err := w.tell(ctx, alert); err != nil {
			return err
		}
		s.told = alert
	}
	s.resolved = time.Now()
	return nil
}

func (w *webhook) wake() (first time.Time) {
	for _, s := range w.stories {
		if !s.resolved.IsZero() && (first.IsZero() || s.resolved.Add(w.calm).Before(first)) {
			first = s.resolved.Add(w.calm)
		}
	}
	return first
}

// tick ends the stories that have been calm for long enough.
func (w *webhook) tick(ctx context.Context) (err error) {
	maps.DeleteFunc(w.stories, func(_ string, s *story) bool {
		if err != nil || s.resolved.IsZero() || time.Since(s.resolved) < w.calm {
			return false
		}
		if s.flapping {
			err = w.tell(ctx, s.ending)
		}
		return err == nil || errors.Is(err, errRefused)
	})
	return err
}

func (w *webhook) settled(taken uint64) uint64 {
	for _, s := range w.stories {
		if s.heldFrom != 0 {
			taken = min(taken, s.heldFrom-1)
		}
	}
	return taken
}

// A chatMessage is in the form that Slack and Mattermost accept. Both ignore Alert,
// which is for programs.
type chatMessage struct {
	Text     string       `json:"text"`
	Markdown bool         `json:"mrkdwn"`
	Alert    events.Alert `json:"alert"`
}

// inert keeps users' text from mentioning people, or posing as a link or a picture.
var inert = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "@", "@\u200b", "](", "]\u200b(", "\n", " ")

func (w *webhook) tell(ctx context.Context, alert events.Alert) error {
	state := strings.ToUpper(string(alert.Severity))
	if alert.State == events.Resolved {
		state = "RESOLVED"
	}
	text := fmt.Sprintf("%s on %s, %s: %s (alert %s)", state, alert.Machine, strings.ReplaceAll(string(alert.Kind), "_", " "), alert.Explanation, alert.ID)
	return post(ctx, w.poster, chatMessage{Text: inert.Replace(text), Alert: alert})
}
