package machine

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
	"github.com/leeway-scheduling/leeway/solver"
)

var rewrite = flag.Bool("rewrite", false, "write the stories in testdata anew from what the machine does")

// TestStories plays the transcripts in testdata. Indented lines are what the
// machine says; the others are comments and these commands:
//
//	settings NAME=VALUE...        before anything else
//	restart NAME=VALUE...         goes on from the journal with these settings
//	row JOB COLUMN=VALUE...       a row of the next load; 5..9 is a window
//	TIME VERB [JOB] NAME=VALUE... an event's type or kind, or a request
//
// Under the wall clock a time is 08:00 on Monday, or Fri/08:00 in the same week, or
// Mon2/08:00 in the next; a value may be written so too.
// A command that ends in & is part of a burst: no solve comes before the next.
func TestStories(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.txt")
	if err != nil || len(paths) == 0 {
		t.Fatal("no stories", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			want, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			got := tell(t, string(want))
			if *rewrite {
				err = os.WriteFile(path, []byte(got), 0o644)
			}
			if err != nil || !*rewrite && got != string(want) {
				t.Errorf("the story now goes like this (%v):\n%s", err, got)
			}
		})
	}
}

type story struct {
	*shop
	text strings.Builder
	rows []string
}

func tell(t *testing.T, script string) string {
	s := story{shop: newShop(t, storySettings(t, ""))}
	for line := range strings.Lines(script) {
		if strings.HasPrefix(line, " ") {
			continue
		}
		s.text.WriteString(line)
		words := strings.Fields(strings.TrimSuffix(strings.TrimSpace(line), "&"))
		switch {
		case len(words) == 0 || words[0] == "#":
		case words[0] == "settings":
			s.shop = newShop(t, storySettings(t, line))
		case words[0] == "restart":
			before, wall := s.Snapshot(), s.wall
			s.shop = newShop(t, storySettings(t, line))
			s.wall = wall
			s.replay(s.Machine, before)
			s.replay(s.replica, before)
			s.Tick(s.wall)
			s.commit()
			s.printSent()
		case words[0] == "row":
			s.rows = append(s.rows, body("id", words[1:]))
		default:
			reply := s.command(words[0], words[1], words[2:])
			if !strings.HasSuffix(line, "&\n") {
				s.solve()
				s.commit()
			}
			s.printSent()
			s.text.WriteString(reply)
		}
	}
	return s.text.String()
}

func storySettings(t *testing.T, line string) Settings {
	settings := Settings{EventClock: true, Tolerance: minute, Grace: 15 * minute, LoadZone: time.LoadLocation}
	for _, word := range strings.Fields(line) {
		if days, isCalendar := strings.CutPrefix(word, "days="); isCalendar {
			settings.Calendar = dayShifts(t, days)
			continue
		}
		switch word {
		case "settings", "restart":
		case "clock=wall":
			settings.EventClock = false
		case "menu=strict":
			settings.StrictMenu = true
		case "replan=guarantee":
			settings.ReplanOnBreak = true
		case "releases=assumed":
			settings.AssumeReleases = true
		case "target=on-time":
			settings.Target = solver.AtMost(0)
		case "handover=3":
			settings.Handover = 3 * minute
		default:
			t.Fatal("unknown setting", word)
		}
	}
	return settings
}

// dayShifts works from 08:00 to 16:00 on the days listed.
func dayShifts(t *testing.T, days string) *calendar.Calendar {
	shift := calendar.Shift{Hours: calendar.Hours{From: 8 * time.Hour, To: 16 * time.Hour}}
	for day := range strings.SplitSeq(days, ",") {
		wall, _ := storyTime(day + "/08:00")
		shift.Days = append(shift.Days, wall.Weekday())
	}
	c, err := calendar.New(calendar.Spec{Shifts: []calendar.Shift{shift}}, time.UTC)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

var storyDays = strings.Fields("Mon Tue Wed Thu Fri Sat Sun Mon2 Tue2 Wed2")

func storyTime(text string) (time.Time, bool) {
	day, clockText, hasDay := strings.Cut(text, "/")
	if !hasDay {
		day, clockText = "Mon", text
	}
	clock, err := time.Parse("15:04", clockText)
	return time.Date(2027, 3, 15+slices.Index(storyDays, day), clock.Hour(), clock.Minute(), 0, 0, time.UTC), err == nil
}

// body turns words into JSON. A word with no name is the value of the given field.
func body(unnamed string, words []string) string {
	var fields []string
	for _, word := range words {
		name, value, named := strings.Cut(word, "=")
		if low, high, isWindow := strings.Cut(value, ".."); isWindow {
			fields = append(fields, fmt.Sprintf(`"%s_min":%s,"%s_max":%s`, name, low, name, high))
			continue
		}
		if !named {
			name, value = unnamed, word
		}
		if wall, isTime := storyTime(value); isTime {
			value = wall.Format(time.RFC3339)
		}
		if !json.Valid([]byte(value)) {
			value = strconv.Quote(value)
		}
		fields = append(fields, fmt.Sprintf("%q:%s", name, value))
	}
	return "{" + strings.Join(fields, ",") + "}"
}

func ask[R events.Request](s *story, words []string, answer func(R) (string, error)) (reply string) {
	err := s.give(func() error {
		request, err := events.DecodeRequest[R]([]byte(body("job", words)))
		if err == nil {
			reply, err = answer(request)
		}
		return err
	})
	if failure, failed := err.(*events.Error); failed { //nolint:errorlint // the machine wraps none
		return fmt.Sprintf("  error %s: %s\n", failure.Code, failure.Message)
	}
	return reply
}

func (s *story) command(when, verb string, words []string) string {
	if s.settings.EventClock {
		words = append([]string{"at=" + when}, words...)
	} else if wall, isTime := storyTime(when); isTime {
		s.passTime(wall)
	}
	switch verb {
	case "load", "serve":
		load := s.Load
		if verb == "serve" {
			load = s.LoadOnce
		}
		words, s.rows = append(words, "jobs=["+strings.Join(s.rows, ",")+"]"), nil
		return ask(s, words, func(r events.LoadRequest) (string, error) {
			c, err := load(s.wall, r)
			return fmt.Sprintf("  added %d, revised %d, unchanged %d, skipped %v, cancelled %d\n", c.Added, c.Revised, c.Unchanged, c.SkippedJobs, c.Cancelled), err
		})
	case "next", "hurried-next":
		return ask(s, words, func(r events.NextRequest) (string, error) {
			d, err := s.Next(s.wall, r, verb == "next")
			if err == nil && len(s.outbox.Decisions) > 0 && s.outbox.Decisions[len(s.outbox.Decisions)-1].Seq == d.Seq {
				return "", nil // it is printed as it is published
			}
			return "  reply " + describeDecision(d), err
		})
	case "status":
		return ask(s, words, func(r events.StatusRequest) (string, error) {
			status, err := s.Status(s.wall, r, true)
			return describeStatus(status), err
		})
	case "quote":
		return ask(s, words, func(r events.QuoteRequest) (string, error) {
			inquiry, err := s.Inquire(s.wall, r)
			if change, _ := s.Commit(); err != nil || change != nil {
				return "  the quote changed the machine\n", err
			}
			quote, err := inquiry.Answer(s.Context())
			return fmt.Sprintf("  promise %s, safe due %s\n    %s\n", brief(quote.Promise), brief(quote.SafeDue), quote.Explanation), err
		})
	case "replan":
		return ask(s, words, func(r events.ReplanRequest) (string, error) { return "", s.Replan(s.wall, r) })
	case "ack":
		return ask(s, words, func(r events.AckRequest) (string, error) {
			_, err := s.Ack(s.wall, r)
			return "", err
		})
	case "silence":
		return ""
	case "release", "start", "completion":
	default:
		verb, words = "disruption", append(words, "kind="+verb)
	}
	s.must(func() error { return s.Event(s.wall, "leeway.events.main."+verb, []byte(body("job", words))) })
	return ""
}

// passTime ticks the machine only when it has asked to be woken.
func (s *story) passTime(to time.Time) {
	for wake, set := s.Wake(); set && wake.Before(to); wake, set = s.Wake() {
		s.wall = wake
		s.Tick(wake)
		s.solve()
		s.commit()
	}
	s.wall = to
}

func (s *story) printSent() {
	for _, applied := range s.sent.Applied {
		fmt.Fprintf(&s.text, "  applied %s\n", applied.ID)
	}
	for _, a := range s.sent.Alerts {
		fmt.Fprintf(&s.text, "  alert %s/%d at %s: %s %s, %s, %s", a.ID, a.Revision, brief(a.At), a.Kind, a.State, a.Severity, a.Cause)
		if a.Event != "" {
			s.text.WriteString(", event " + a.Event)
		}
		if a.Acknowledged {
			s.text.WriteString(", acknowledged")
		}
		fmt.Fprintf(&s.text, "\n    %s\n", a.Explanation)
	}
	for _, d := range s.sent.Decisions {
		s.text.WriteString("  " + describeDecision(d))
	}
	s.sent = Outbox{}
}

func describeDecision(d events.Decision) string {
	text := fmt.Sprintf("#%d offer: %s", d.Seq, strings.TrimSpace(string(d.Action)+" "+d.Job))
	if d.Claimed {
		text = strings.Replace(text, "offer", "claim", 1)
	}
	if d.Repeat {
		text += " again"
	}
	if !d.Until.IsZero() {
		text += " until " + brief(d.Until)
	}
	for i, entry := range d.Menu {
		if i == 0 {
			text += ", menu"
		}
		if text += " " + entry.Job; entry.Widened {
			text += "(widened)"
		}
	}
	return text + "\n    " + d.Explanation + "\n"
}

func describeStatus(status events.Status) string {
	text := fmt.Sprintf("  plan %d, guarantee %s\n", status.Plan, status.Guarantee)
	for _, j := range status.Jobs {
		id := j.ID
		if j.Attempt > 1 {
			id += fmt.Sprint("/", j.Attempt)
		}
		end := "worst " + brief(j.WorstCompletion)
		if j.State == events.Done {
			end = "ended " + brief(j.Completed)
		}
		text += fmt.Sprintf("    %-5s %-9s due %-5s promise %-5s %s\n", id, j.State, brief(j.Due), brief(j.Promise), end)
		if j.WorstLateness != nil {
			text += fmt.Sprintf("          starts from %s, lateness %v to %v, promised %v\n", brief(j.EarliestStart), *j.BestLateness, *j.WorstLateness, *j.PromisedLateness)
		}
	}
	for _, gap := range status.Gaps {
		text += fmt.Sprintf("    off shift from %s to %s; next is %s\n", brief(gap.From), brief(gap.To), status.Next)
	}
	return text
}

func brief(d plan.Date) string {
	if wall, isWall := d.Wall(); isWall {
		return strings.TrimPrefix(storyDays[wall.Day()-15]+wall.Format("/15:04"), "Mon/")
	}
	if units, isPlain := d.Plain(); isPlain {
		return strconv.FormatFloat(units, 'g', 4, 64)
	}
	return cmp.Or(d.String(), "-")
}
