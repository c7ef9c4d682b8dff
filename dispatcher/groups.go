package dispatcher

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/store"
	"github.com/leeway-scheduling/leeway/events"
)

// Every active daemon hears every request, and the machine's owner answers. What
// has no one owner falls to the speaker: the first active group by name.

const (
	// maxStrays bounds the requests for others' machines that wait for a look at the groups.
	maxStrays = 1024
	// strayInterval spaces those looks.
	strayInterval = 100 * time.Millisecond
	// groupPatience is how long another group may take to list its machines.
	groupPatience = 4 * listPatience
)

var errOverlap = errors.New("two groups overlap")

// groupSubject is where a group lists only its own machines.
func groupSubject(name string) string { return events.MachinesSubject + "." + name }

// claimMachines refuses to share a machine with an active group, and replaces any
// that has stopped. Each writes its lease before it looks, so of two that start
// together at least one sees the other.
func claimMachines(ctx context.Context, lease *store.Lease, own config.Group) error {
	others, err := lease.Others(ctx)
	if err != nil {
		return err
	}
	for _, other := range others {
		token, shared := sharedMachine(own, other.Group)
		switch {
		case shared && other.Active:
			return fmt.Errorf("%w: %s (%s) and %s (%s) would both dispatch a machine such as %q; change --group-machines, or stop the daemons of %[4]s",
				errOverlap, own.Name, strings.Join(own.Machines, ","), other.Name, strings.Join(other.Machines, ","), token)
		case shared:
			if err := lease.Forget(ctx, other); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *service) speaksFor(others []store.Group) bool {
	return !slices.ContainsFunc(others, func(g store.Group) bool { return g.Active && g.Name < s.shop.cfg.Group.Name })
}

// answerStrays refuses the requests for others' machines that no daemon will
// answer. It looks after they came, as a group may just have started or stopped.
func (s *service) answerStrays(ctx context.Context) {
	looks := time.NewTicker(strayInterval)
	defer looks.Stop()
	for {
		var strays []exchange
		select {
		case x := <-s.strays:
			strays = append(strays, x)
		case <-ctx.Done():
			return
		}
		<-looks.C
		for range len(s.strays) {
			strays = append(strays, <-s.strays)
		}
		others, err := s.lease.Others(ctx)
		if err != nil || !s.speaksFor(others) {
			continue
		}
		for _, x := range strays {
			if !slices.ContainsFunc(others, func(g store.Group) bool { return g.Active && g.Owns(x.machine) }) {
				x.fail(s.whyUnserved(ctx, x.machine, others))
			}
		}
	}
}

func (s *service) whyUnserved(ctx context.Context, token string, others []store.Group) error {
	if i := slices.IndexFunc(others, func(g store.Group) bool { return g.Owns(token) }); i >= 0 {
		return errNoDaemon(others[i].Name)
	}
	code := events.UnknownMachine
	if known, err := s.shop.store.HasJournal(ctx, token); known || err != nil {
		code = events.Unavailable // its group may have been down for long
	}
	return events.Errorf(code, "no running group dispatches the machine %q: see --group-machines", token)
}

func errNoDaemon(group string) error {
	return events.Errorf(events.Unavailable, "no daemon of the group %s is answering", group)
}

func (s *service) ownMachines(x exchange, r events.MachinesRequest) {
	read(s.shop, func(ctx context.Context) (events.Machines, error) {
		return s.shop.list(ctx, r)
	}, paged(x.replier, cutMachines))
}

// machines lists those of all groups, or fails: a part would pass for the whole.
func (s *service) machines(x exchange, r events.MachinesRequest) {
	answer, silent := paged(x.replier, cutMachines), false
	read(s.shop, func(ctx context.Context) (events.Machines, error) {
		others, err := s.lease.Others(ctx)
		if err != nil {
			return events.Machines{}, events.Errorf(events.Unavailable, "%s", err)
		}
		if silent = !s.speaksFor(others); silent {
			return events.Machines{}, nil
		}
		page, err := s.shop.list(ctx, r)
		for i := 0; i < len(others) && err == nil; i++ {
			var theirs events.Machines
			theirs, err = s.askGroup(ctx, others[i].Name, r)
			page = mergeMachines(page, theirs, pageSize(r.Limit))
		}
		return page, err
	}, func(page events.Machines, err error) {
		if !silent {
			answer(page, err)
		}
	})
}

func (s *service) askGroup(ctx context.Context, name string, r events.MachinesRequest) (events.Machines, error) {
	ctx, cancel := context.WithTimeout(ctx, groupPatience)
	defer cancel()
	body, err := json.Marshal(r)
	if err != nil {
		return events.Machines{}, err
	}
	reply, err := s.shop.store.Conn().RequestWithContext(ctx, groupSubject(name), body)
	if err != nil {
		return events.Machines{}, errNoDaemon(name)
	}
	var failure events.Failure
	if json.Unmarshal(reply.Data, &failure) == nil && failure.Error != nil {
		return events.Machines{}, failure.Error
	}
	var page events.Machines
	err = json.Unmarshal(reply.Data, &page)
	return page, err
}

// mergeMachines ends its page where the first of the two does, since what follows
// there is not known.
func mergeMachines(a, b events.Machines, size int) events.Machines {
	page := events.Machines{After: cmp.Or(min(a.After, b.After), a.After, b.After), Machines: []events.Status{}}
	for _, status := range slices.Concat(a.Machines, b.Machines) {
		if page.After == "" || status.Machine <= page.After {
			page.Machines = append(page.Machines, status)
		}
	}
	slices.SortFunc(page.Machines, func(a, b events.Status) int { return cmp.Compare(a.Machine, b.Machine) })
	if len(page.Machines) > size {
		return firstMachines(page, size)
	}
	return page
}
