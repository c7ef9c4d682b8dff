package dispatcher

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/leeway-scheduling/leeway/events"
)

// listPatience is how long a listing waits for a busy machine, before it shows
// that machine's last summary.
const listPatience = 500 * time.Millisecond

func pageSize(limit int) int { return min(cmp.Or(limit, events.PageSize), events.PageSize) }

func (s *shop) list(ctx context.Context, r events.MachinesRequest) (events.Machines, error) {
	// An event that was just acknowledged may make a machine that has no owner yet.
	watchCtx, cancelWatch := context.WithTimeout(ctx, listPatience)
	defer cancelWatch()
	if err := s.watch.CatchUp(watchCtx); err != nil && !errors.Is(err, context.DeadlineExceeded) {
		return events.Machines{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, listPatience)
	defer cancel()

	page := events.Machines{Machines: []events.Status{}}
	owners, size := s.ownersAfter(r.After), pageSize(r.Limit)
	for len(owners) > 0 && len(page.Machines) <= size {
		asked := min(len(owners), size+1-len(page.Machines))
		page.Machines = append(page.Machines, s.summaries(ctx, owners[:asked])...)
		owners = owners[asked:]
	}
	if len(page.Machines) > size {
		page = firstMachines(page, size)
	}
	return page, nil
}

func (s *shop) ownersAfter(after string) []*owner {
	var owners []*owner
	s.mu.Lock()
	for token, o := range s.owners {
		if token > after {
			owners = append(owners, o)
		}
	}
	s.mu.Unlock()
	slices.SortFunc(owners, func(a, b *owner) int { return cmp.Compare(a.token, b.token) })
	return owners
}

// summaries asks all the owners at once, and leaves out machines that do not exist.
func (s *shop) summaries(ctx context.Context, owners []*owner) []events.Status {
	answers := make([]chan *events.Status, len(owners))
	for i, o := range owners {
		answers[i] = make(chan *events.Status, 1)
		c := summaryCall(func(summary events.Status, err error) {
			if err == nil {
				answers[i] <- &summary
			}
			close(answers[i])
		})
		c.abandoned = func() bool { return ctx.Err() != nil }
		s.submit(o.token, c)
	}
	var summaries []events.Status
	for i, o := range owners {
		if summary := cmp.Or(await(ctx, answers[i]), o.summary.Load()); summary != nil {
			summaries = append(summaries, *summary)
		}
	}
	return summaries
}

// await prefers an answer that is there to a deadline that has passed.
func await(ctx context.Context, answer chan *events.Status) *events.Status {
	select {
	case summary := <-answer:
		return summary
	case <-ctx.Done():
		if len(answer) > 0 {
			return <-answer
		}
		return nil
	}
}

// A historyPage knows the place of each entry, so that it can end at any.
type historyPage struct {
	events.History
	places []uint64
}

func (s *shop) history(ctx context.Context, token string, head uint64, r events.HistoryRequest) (historyPage, error) {
	page := historyPage{History: events.History{Machine: token, Entries: []events.Entry{}}}
	for entry, err := range s.store.History(ctx, token, head, r.Before) {
		if err != nil {
			return historyPage{}, err
		}
		if len(page.Entries) == pageSize(r.Limit) {
			page.Before = page.places[len(page.places)-1]
			break
		}
		page.Entries, page.places = append(page.Entries, entry.Entry), append(page.places, entry.Place)
	}
	return page, nil
}

func cutHistory(page historyPage) (historyPage, bool) {
	half := len(page.Entries) / 2
	if half > 0 {
		page.Entries, page.Before = page.Entries[:half], page.places[half-1]
	}
	return page, half > 0
}

func cutStatus(page events.Status) (events.Status, bool) {
	half := len(page.Jobs) / 2
	if half > 0 {
		page.Jobs, page.After = page.Jobs[:half], page.Jobs[half-1].ID
	}
	return page, half > 0
}

func cutMachines(page events.Machines) (events.Machines, bool) {
	if len(page.Machines) < 2 {
		return page, false
	}
	return firstMachines(page, len(page.Machines)/2), true
}

func firstMachines(page events.Machines, n int) events.Machines {
	return events.Machines{Machines: page.Machines[:n], After: page.Machines[n-1].Machine}
}
