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

func TestFlagsReadDaysAsFilesDo(t *testing.T) {
	atConsole(t, func(c console) {
		c.feed("id,machine,p,d\na,oven,1,2027-03-16\n", exitOK, "1 added", "load", "-", "--now", "2027-03-15T08:00:00Z")
		c.expect(exitOK, `Mon 15 Mar 16:01`, "quote", "oven", "--processing", "1 day", "--day-hours", "8", "--due", "2027-03-30")
		c.expect(exitBadInput, `working week`, "quote", "oven", "--processing", "1 week", "--day-hours", "8")
		c.expect(exitOK, `Tue 16 Mar 08:01`, "quote", "oven", "--processing", "1 day")
		c.expect(exitOK, "applied", "send", "oven", "add", "b", "--processing", "5", "--release", "2027-03-30", "--due", "2027-03-30", "--timezone", "UTC")
		c.expect(exitOK, `"release":"2027-03-30T00:00:00Z".*"due":"2027-03-31T00:00:00Z"`, "status", "oven", "--json")
	})
}

func TestADayOfWorkIsRefusedWithShifts(t *testing.T) {
	inShifts(t)
	err := withTemporaryDaemon(t.Context(), func(url string) error {
		console{t, url}.expect(exitBadInput, `--day-hours`, "send", "saw", "add", "a", "--processing", "1 day")
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}
