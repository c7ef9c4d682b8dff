package main

import (
	"testing"

	"github.com/leeway-scheduling/leeway/events"
)

func TestQuoteAnswersAndChangesNothing(t *testing.T) {
	atConsole(t, func(c console) {
		before := c.expect(exitOK, "", "status", "Fräse 2.1", "--json")
		c.expect(exitOK, `promised for 35 .* 15 past its due`, "quote", "Fräse 2.1", "--processing", "5m", "--due", "20m")
		if q := replyOf[events.Quote](c, exitOK, "quote", "Fräse 2.1", "--processing", "5", "--release", "50"); q.Promise.String() != "55" {
			c.Errorf("got %+v, want the promise 55", q)
		}
		c.expect(exitBadInput, `processing`, "quote", "saw")
		c.expect(exitBadInput, `name one of the machines`, "quote", "--processing", "5")
		if after := c.expect(exitOK, "", "status", "Fräse 2.1", "--json"); after != before {
			c.Errorf("the status went from %s to %s", before, after)
		}
	})
}
