package board

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

const (
	maxJobs       = 5000
	menuLength    = 8
	historyLength = 30
	// Attributes are cut to what a screen has room for.
	maxAttributes = 6
	maxTextLength = 80
)

type machineView struct {
	// Status has the first open jobs, in the order in which they may start.
	Status events.Status `json:"status"`
	// Offer is the pick and the menu of a free machine.
	Offer   *events.Decision `json:"offer"`
	History []events.Entry   `json:"history"`
	Offsets []offset         `json:"offsets"`
}

func (b *Board) machine(ctx context.Context, token string) (view machineView, err error) {
	if view.Status, err = b.openJobs(ctx, token); err != nil {
		return view, err
	}
	if view.Status.Running == "" && !view.Status.Down {
		offer, err := ask(ctx, b.daemon.Next, token, events.NextRequest{Peek: true, Limit: menuLength})
		if err != nil {
			return view, err
		}
		if offer.Attributes = nil; !offer.Repeat { // or a job has just started
			view.Offer = &offer
		}
	}
	if now, dated := view.Status.At.Wall(); dated {
		view.Offsets = offsetsFrom(now.In(b.cfg.Timeline(token).Zone))
	}
	history, err := ask(ctx, b.daemon.History, token, events.HistoryRequest{Limit: historyLength})
	view.History = history.Entries
	for _, entry := range view.History {
		switch {
		case entry.Decision != nil:
			entry.Decision.Attributes, entry.Decision.Menu = nil, nil
		case entry.Event != nil:
			entry.Event.Attributes = nil
		case entry.Alert != nil:
			entry.Alert.Jobs = nil
		}
	}
	return view, err
}

// openJobs reads page by page, so that its memory does not grow with the order book.
func (b *Board) openJobs(ctx context.Context, token string) (events.Status, error) {
	request := events.StatusRequest{Open: true, Detail: true}
	status, err := ask(ctx, b.daemon.StatusPage, token, request)
	jobs := []events.JobStatus{}
	for page := status; err == nil; page, err = ask(ctx, b.daemon.StatusPage, token, request) {
		for _, job := range page.Jobs {
			job.Attributes = abridged(job.Attributes)
			jobs = append(jobs, job)
		}
		if page.After == "" || len(jobs) > 2*maxJobs {
			slices.SortFunc(jobs, inTurn)
			jobs = jobs[:min(len(jobs), maxJobs)]
		}
		if request.After = page.After; page.After == "" {
			break
		}
	}
	status.Jobs, status.After = jobs, ""
	slices.SortStableFunc(status.Alerts, byGravity)
	for i, alert := range status.Alerts {
		status.Alerts[i] = brief(alert)
	}
	return status, err
}

// inTurn puts the running job first, and those outside the plan last.
func inTurn(a, b events.JobStatus) int {
	start := func(job events.JobStatus) float64 {
		if job.State == events.Running {
			return math.Inf(-1)
		}
		return moment(job.EarliestStart)
	}
	return cmp.Or(cmp.Compare(start(a), start(b)), cmp.Compare(moment(a.Due), moment(b.Due)), cmp.Compare(a.ID, b.ID))
}

// moment orders the dates of one machine, with absent ones last.
func moment(date plan.Date) float64 {
	if wall, dated := date.Wall(); dated {
		return float64(wall.UnixMilli())
	}
	if units, plain := date.Plain(); plain {
		return units
	}
	return math.Inf(1)
}

func abridged(attributes map[string]string) map[string]string {
	if len(attributes) == 0 {
		return nil
	}
	names := slices.Sorted(maps.Keys(attributes))
	few := map[string]string{}
	for _, name := range names[:min(len(names), maxAttributes)] {
		few[shortened(name)] = shortened(attributes[name])
	}
	return few
}

func shortened(text string) string {
	if utf8.RuneCountInString(text) <= maxTextLength {
		return text
	}
	return string([]rune(text)[:maxTextLength-1]) + "…"
}
