//go:build faults && linux

package faults

import (
	"slices"
	"testing"

	"github.com/anishathalye/porcupine"

	"github.com/leeway-scheduling/leeway/events"
)

// A state is all that one machine may know. The model leaves the pick to the daemon.
type state struct {
	ready   []string // sorted
	running string
}

// An operation is a call together with its answer.
type operation interface {
	// after returns the next state, and whether the answer was possible in this one.
	after(state) (state, bool)
}

type (
	added     struct{ job string }
	completed struct{ job string }
	claimed   struct{ events.Decision }
	peeked    struct{ events.Decision }
	observed  struct {
		running string
		open    int
	}
)

func (o added) after(s state) (state, bool) {
	i, _ := slices.BinarySearch(s.ready, o.job)
	s.ready = slices.Insert(slices.Clone(s.ready), i, o.job)
	return s, true
}

func (o completed) after(s state) (state, bool) { return state{ready: s.ready}, s.running == o.job }

// A controller always reports its job when it asks, so a repeat would be a claim
// that it was never told of.
func (o claimed) after(s state) (state, bool) {
	_, possible := peeked(o).after(s)
	if i := slices.Index(s.ready, o.Job); o.Action == events.ActionRun && i >= 0 {
		return state{slices.Delete(slices.Clone(s.ready), i, i+1), o.Job}, possible && s.running == "" && o.Claimed
	}
	return s, possible && s.running == ""
}

func (o peeked) after(s state) (state, bool) {
	switch {
	case s.running != "":
		return s, o.Action == events.ActionRun && o.Job == s.running && o.Repeat
	case o.Action == events.ActionRun:
		return s, slices.Contains(s.ready, o.Job) && !o.Repeat
	case o.Action == events.ActionIdle:
		return s, len(s.ready) == 0
	}
	return s, o.Reason == events.ReasonPlanning
}

func (o observed) after(s state) (state, bool) {
	open := len(s.ready)
	if s.running != "" {
		open++
	}
	return s, o.running == s.running && o.open == open
}

var model = porcupine.Model{
	Init: func() any { return state{} },
	Step: func(before, input, _ any) (bool, any) {
		after, possible := input.(operation).after(before.(state))
		return possible, after
	},
	Equal: func(a, b any) bool {
		return a.(state).running == b.(state).running && slices.Equal(a.(state).ready, b.(state).ready)
	},
}

func TestTheModelRefusesWhatMustNotHappen(t *testing.T) {
	claim := claimed{events.Decision{Action: events.ActionRun, Job: "A", Claimed: true}}
	idle := claimed{events.Decision{Action: events.ActionIdle}}
	for name, operations := range map[string][]operation{
		"":                {added{"A"}, claim, observed{"A", 1}, completed{"A"}, idle},
		"a doubled claim": {added{"A"}, claim, completed{"A"}, claim},
		"a lost claim":    {added{"A"}, claim, observed{"", 1}},
		"a lost event":    {added{"A"}, idle},
		"a doubled event": {added{"A"}, claim, completed{"A"}, observed{"", 1}},
		"a stale peek":    {added{"A"}, claim, peeked(claim)},
	} {
		var history []porcupine.Operation
		for i, o := range operations {
			history = append(history, porcupine.Operation{Input: o, Call: int64(2 * i), Return: int64(2*i + 1)})
		}
		if accepted := porcupine.CheckOperations(model, history); accepted != (name == "") {
			t.Errorf("history %q: accepted = %v", name, accepted)
		}
	}
}
