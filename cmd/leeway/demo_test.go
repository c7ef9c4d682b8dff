package main

import (
	"context"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/nats-io/nats.go"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/events/client"
)

func TestTheDemoTellsItsStoryAndLeavesNothing(t *testing.T) {
	scratch := t.TempDir()
	t.Setenv("TMPDIR", scratch)
	t.Setenv("LEEWAY_CLOCK", "sundial")
	code, story, errs := executeWith(t, "", "demo")
	if code != exitOK || errs != "" {
		t.Fatalf("exit %d: %s", code, errs)
	}
	rest := story
	for _, scene := range []string{
		`saw +13 +3 +WO-101 by \d\d:\d\d`,
		`06:00  saw +Run WO-1\d\d`,
		`06:00  mill +Wait for WO-302`,
		`Early delivery: WO-107.*\n +Absorbed: no re-solve`,
		`lathe +Breakdown!`,
		`guarantee_broken \(critical\)`,
		`Rush order!.*\n +1 re-solve`,
		`Run RUSH-1`,
		`saw +13 of 13 .* 0\nlathe +\d+ of 13 .* 0\nmill +14 of 14 .* 1\n`,
		`WO-2\d\d +lathe +.* 09:20\n`,
	} {
		found := regexp.MustCompile(scene).FindStringIndex(rest)
		if found == nil {
			t.Fatalf("%s is missing, or out of order, in:\n%s", scene, story)
		}
		rest = rest[found[1]:]
	}
	for line := range strings.Lines(story) {
		if utf8.RuneCountInString(line) > pageWidth+len("\n") || strings.Contains(line, "\x1b") {
			t.Errorf("%q is too wide, or coloured off a terminal", line)
		}
	}
	wantEmpty(t, scratch)
}

// What the story says is held against the daemon's own journal.
func TestWhatTheDemoTellsReallyHappened(t *testing.T) {
	t.Parallel()
	var story strings.Builder
	journal := map[string][]events.Entry{}
	err := withTemporaryDaemon(t.Context(), func(url string) error {
		if err := playDemo(t.Context(), newPage(&story), url); err != nil {
			return err
		}
		conn, err := nats.Connect(url)
		if err != nil {
			return err
		}
		defer conn.Close()
		for _, machine := range []string{"saw", "lathe", "mill"} {
			history, err := client.New(conn).History(t.Context(), machine, events.HistoryRequest{})
			if err != nil {
				return err
			}
			slices.Reverse(history.Entries)
			journal[machine] = history.Entries
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for machine, want := range map[string]struct {
		picks, plans int
		alerts       string
	}{
		"saw":   {13, 1, ""},
		"lathe": {13, 1, "machine_down/firing/breakdown guarantee_broken/firing/breakdown machine_down/resolved/breakdown guarantee_broken/resolved/breakdown "},
		"mill":  {14, 2, "order_violated/notice/new_job "},
	} {
		picks, plans, alerts := 0, 0, ""
		for _, entry := range journal[machine] {
			if d := entry.Decision; d != nil && d.Claimed {
				picks, plans = picks+1, d.Plan
			}
			if a := entry.Alert; a != nil {
				alerts += string(a.Kind) + "/" + string(a.State) + "/" + string(a.Cause) + " "
			}
		}
		if told := strings.Count(story.String(), "Alert "+machine+"-"); picks != want.picks || plans != want.plans || alerts != want.alerts || told != len(strings.Fields(alerts)) {
			t.Errorf("%s: %d picks, %d plans, and the alerts %q of which %d were told; want %+v", machine, picks, plans, alerts, told, want)
		}
	}
	if !slices.ContainsFunc(journal["saw"], func(e events.Entry) bool {
		return e.Type == events.Release && e.Event.Job == "WO-107" && strings.Contains(story.String(), clockText(e.At)+"  saw    Early delivery")
	}) {
		t.Error("the saw's journal has no release at the time of the early delivery")
	}
}

// interruptOn ends a context when some text is written.
type interruptOn struct {
	text      string
	interrupt context.CancelFunc
}

func (i interruptOn) Write(written []byte) (int, error) {
	if strings.Contains(string(written), i.text) {
		i.interrupt()
	}
	return len(written), nil
}

func TestAnInterruptedDemoLeavesNothing(t *testing.T) {
	scratch := t.TempDir()
	t.Setenv("TMPDIR", scratch)
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	var errs strings.Builder
	if code := execute(ctx, []string{"demo"}, nil, interruptOn{"Breakdown", interrupt}, &errs); code != exitOK || ctx.Err() == nil {
		t.Errorf("exit %d, interrupted by %v: %s", code, ctx.Err(), &errs)
	}
	wantEmpty(t, scratch)
}

func wantEmpty(t *testing.T, dir string) {
	t.Helper()
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("left behind %v (%v)", left, err)
	}
}
