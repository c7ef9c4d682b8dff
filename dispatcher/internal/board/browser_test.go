//go:build browser

package board_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/sim"
	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

func TestBrowserFromEmptyToRunningByMouse(t *testing.T) {
	cfg := defaults()
	cfg.Clock = config.WallClock
	p := open(t, cfg)
	b := p.visit("")
	b.see("h1", "No orders yet")
	b.fits("empty")
	b.click("Upload orders")
	b.upload("id,machine,processing,due\nA,lathe,20,03/04/2040 12:00\nB,lathe,30,03/04/2040 12:00\n")
	b.see(".faults", "--date-order")
	b.fits("orders-question")
	b.do(chromedp.Focus(chromedp.CSS("[name=date-order]")))
	b.keys("D")
	b.click("Read it again")
	b.see(".preview", "3 Apr 2040 12:00")
	b.fits("orders")
	if machines := must(p.daemon.Machines(t.Context())); len(machines) > 0 {
		t.Fatal("loaded before it was confirmed")
	}
	b.click("Load 2 orders")
	b.click("See the floor")
	b.click("lathe")
	b.click("Start B")
	b.click("Put back B")
	b.click("Put back")
	b.click("Start A")
	b.click("Complete A")
	b.see(".recent", "A completed")
	b.click("Report down")
	b.click("2h")
	b.click("Report down")
	b.see(".now", "Until about")
	b.click("Report up")
	b.click("Replan")
	b.click("Replan")
	b.see(".toast", "Replanned")
	if s := p.status("lathe"); s.Down || s.OpenJobs != 1 || s.Jobs[0].State != events.Done {
		t.Errorf("the daemon has %+v", s)
	}
}

func TestBrowserByKeyboardAndByRole(t *testing.T) {
	p := open(t, withUsers(t, defaults(), password))
	p.post("login", `{"name":"operator","password":"`+password+`"}`, 200)
	p.post("orders/load", threeJobs, 200)
	b := p.visit("")
	login := func(name string) {
		b.until(`document.activeElement.name === "name"`)
		b.keys(name + "\t" + password + "\r")
	}
	login("operator")
	b.press("lathe")
	b.press("Start C")
	b.press("Rush order")
	b.keys("RUSH\t1")
	// What is being typed outlasts an update.
	p.post("do/complete", `{"machine":"lathe","job":"C"}`, 200)
	b.see(".now", "The pick")
	b.keys("5m\t300\r")
	b.see(".quote", "no promise moves")
	b.keys("0")
	b.until(`!document.querySelector(".quote")`)
	b.keys("\r")
	b.press("Add the order")
	b.see(".chart", "RUSH")
	if due, _ := p.status("lathe").Jobs[3].Due.Plain(); due != 3000 {
		t.Errorf("due %v, want 3000", due)
	}
	b.press("Replan")
	b.keys(kb.Escape)
	b.until(`document.activeElement.textContent === "Replan"`)
	b.press("Report down")
	b.keys("\r")
	b.see(".now", "No estimate")
	b.see(".standing", "Guarantee in doubt")
	b.press("Alerts")
	b.press("Acknowledge")
	b.see(".firing", "Acknowledged")
	b.press("Log out")
	b.see(".login", "Password")
	b.fits("login")
	login("viewer")
	b.press("Floor")
	b.press("lathe")
	b.see(".now", "No estimate")
	b.until(`!document.querySelector("main button")`)
}

func TestBrowserShowsNamesAsText(t *testing.T) {
	p := open(t, defaults())
	const job, name = `<img src=x onerror="faults.push('ran')">`, `<b id=x>a/b?c#d%e&f</b>`
	quoted := `"` + strings.ReplaceAll(job, `"`, `""`) + `"`
	b := p.visit("#orders")
	b.upload(fmt.Sprintf("id,machine,processing,due,%[1]s\n%[1]s,%[2]s,5,9,%[1]s\n%[3]s,%[2]s,5,99,\n", quoted, name, strings.Repeat("W", 120)))
	b.see(".preview", job)
	b.click("Load")
	b.click(name)
	b.see("h1", name)
	b.click("Start " + job)
	b.click("Report down")
	b.click("1h")
	b.click("Report down")
	for _, where := range []string{".now", ".chart", ".recent", ".firing"} {
		b.see(where, job)
	}
	for _, view := range [][2]string{{"Alerts", ".alerts .firing"}, {"Floor", ".cards"}} {
		b.until(`!document.querySelector("main img, #x")`)
		b.fits("markup-before-" + view[0])
		b.click(view[0])
		b.see(view[1], name)
	}
	b.until(`(() => { try { document.createElement("p").innerHTML = "<i>" } catch { return true } })()`)
	b.until(`faults.join() === "require-trusted-types-for" && faults.pop()`)
}

func TestBrowserSaysWhenItIsNotLive(t *testing.T) {
	p := open(t, defaults())
	p.post("orders/load", threeJobs, 200)
	b := p.visit("#machine/lathe")
	b.until(control("Start A"))
	p.unplugged.Store(true)
	p.CloseClientConnections()
	b.see(".outage", "Connection lost")
	b.until("!" + control("Start A"))
	b.fits("lost")
	must(p.daemon.Next(t.Context(), "lathe", events.NextRequest{Job: "B"}))
	p.unplugged.Store(false)
	b.until(control("Complete B"))
	b.see(".link", "Live")
	p.stopDaemon()
	b.see(".outage", "The dispatcher is not answering")
}

func TestBrowserWithALargeShop(t *testing.T) {
	p := open(t, defaults())
	file := []byte("id,machine,processing,due\n")
	for i := range 2000 {
		file = fmt.Appendf(file, "WO-%d,Press 1,%d,%d\n", i, 5+i%7, 60+9*i)
	}
	for i := range 199 {
		file = fmt.Appendf(file, "WO-%d,Press %d,20,90\n", 5000+i, i+2)
	}
	p.post("orders/load", string(file), 200)
	b := p.visit("")
	b.until(`document.querySelectorAll(".card").length === 200`)
	must(p.daemon.Apply(t.Context(), "Press 150", events.Event{Type: events.Disruption, Kind: events.Down, Until: plan.PlainDate(500)}))
	b.see(".card", "Press 150")
	b.fits("large")
	t.Logf("a redraw of 200 machines takes %v of processor time", b.redrawTime())
	b.click("Press 1Free")
	b.see(".pager", "1–25 of 2,000")
	t.Logf("a redraw of a machine with 2,000 jobs takes %v of processor time", b.redrawTime())
	b.click("Later")
	b.see(".pager", "26–50")
	b.fits("long")
	b.do(chromedp.SendKeys(chromedp.CSS(".search"), "wo-1999"))
	b.see(".chart tbody tr", "WO-1999")
}

func TestBrowserShowsAShopInItsOwnTime(t *testing.T) {
	cfg := must(defaults().WithCalendar(sim.ShowroomHours()))
	cfg.Handover = sim.ShowroomHandover
	p := open(t, cfg)
	timeline := cfg.Timeline("")
	timeline.Zero = time.Date(2027, 3, 15, 6, 0, 0, 0, cfg.Zone)
	shop := sim.NewShowroom(p.daemon, timeline)
	for range 101 {
		if err := shop.Step(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	b := p.visit("")
	b.see(".clock", "Mon 15 Mar07:40")
	b.see(".card", "Lathe 1Down")
	b.fits("board")
	b.click("Lathe 1")
	b.see(".now", "Until about 08:00")
	b.until(`document.querySelector(".track .gap")`)
	b.fits("down")
	b.click("Alerts")
	b.see(".alerts .firing", "cause: breakdown")
	b.click(eval[string](b, `document.querySelector("summary").textContent`))
	b.fits("alerts")
	b.click("Floor")
	b.click("Mill 1")
	b.see(".now", "Running")
	b.fits("board-machine")
	b.click("Complete")
	b.click("Switch between")
	b.until(control("Start"))
	b.fits("free")
	b.click("Rush order")
	b.keys("RUSH-1\t45m\r")
	b.see(".quote", "Can be promised for")
	b.fits("rush")
}
