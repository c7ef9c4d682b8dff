//go:build browser

package board_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/performance"
	"github.com/chromedp/chromedp"
)

// A tab is Chromium at a plant's board, in a zone far from the plant's.
type tab struct {
	t   *testing.T
	ctx context.Context
}

func (p *plant) visit(address string) tab {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.Env("TZ=Pacific/Auckland"))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	p.t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	p.t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	p.t.Cleanup(cancel)
	b := tab{p.t, ctx}
	b.do(chromedp.EmulateViewport(1920, 1080), chromedp.Navigate(p.URL+"/"+address))
	eval[bool](b, `window.faults = []; for (const type of ["error", "unhandledrejection", "securitypolicyviolation"])
		addEventListener(type, (e) => faults.push(String(e.error?.stack ?? e.reason?.stack ?? e.violatedDirective))); true`)
	p.t.Cleanup(func() {
		if faults := eval[[]string](b, "faults"); len(faults) > 0 {
			p.t.Errorf("the page's script failed: %q", faults)
		}
	})
	return b
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

func eval[T any](b tab, script string) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	if err != nil {
		b.t.Fatalf("%s: %v", script, err)
	}
	return value
}

func (b tab) until(condition string) {
	b.t.Helper()
	for deadline := time.Now().Add(waitLimit); !eval[bool](b, "Boolean("+condition+")"); time.Sleep(25 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.t.Fatalf("never true: %s\nThe page says:\n%.2500s", condition, eval[string](b, "document.body.innerText"))
		}
	}
}

func (b tab) see(selector, text string) {
	b.t.Helper()
	b.until(fmt.Sprintf("document.querySelector(%q)?.textContent.includes(%q)", selector, text))
}

// control finds what is on, and whose label begins with the text.
func control(label string) string {
	return fmt.Sprintf(`[...(document.querySelector("dialog[open]") ?? document).querySelectorAll("a, button, summary")]
		.find((e) => !e.ariaDisabled && (e.ariaLabel ?? e.textContent).startsWith(%q))`, label)
}

func (b tab) click(label string) {
	b.t.Helper()
	b.until(control(label))
	at := eval[[]float64](b, `((e) => { e.scrollIntoView({block: "center"}); const r = e.getBoundingClientRect();
		return [r.x + r.width / 2, r.y + r.height / 2] })(`+control(label)+`)`)
	b.do(chromedp.MouseClickXY(at[0], at[1]))
}

// press reaches a control with the Tab key alone, and presses Enter.
func (b tab) press(label string) {
	b.t.Helper()
	b.until(control(label))
	for tabs := 0; !eval[bool](b, "document.activeElement === "+control(label)); tabs++ {
		if tabs > 60 {
			b.t.Fatalf("the keyboard does not reach %s", label)
		}
		b.keys("\t")
	}
	b.keys("\r")
}

func (b tab) keys(text string) { b.do(chromedp.KeyEvent(text)) }

func (b tab) upload(content string) {
	file := filepath.Join(b.t.TempDir(), "orders.csv")
	if err := os.WriteFile(file, []byte(content), 0o600); err != nil {
		b.t.Fatal(err)
	}
	b.do(chromedp.SetUploadFiles(chromedp.CSS("input[type=file]"), []string{file}))
}

// redrawTime counts the page's own thread, so that a busy computer does not distort it.
func (b tab) redrawTime() time.Duration {
	const redraws = 10
	must(chromedp.Call(b.ctx, performance.Enable, performance.EnableParams{TimeDomain: performance.EnableTimeDomainThreadTicks}))
	seconds := func() float64 {
		metrics := must(chromedp.Call(b.ctx, performance.GetMetrics, cdp.Empty{})).Metrics
		return metrics[slices.IndexFunc(metrics, func(m *performance.Metric) bool { return m.Name == "ThreadTime" })].Value
	}
	before := seconds()
	eval[bool](b, fmt.Sprintf(`import("./page/state.js").then(async ({change}) => {
		for (let i = 0; i < %d; i++) { change(); await null; document.body.offsetHeight } return true })`, redraws))
	return time.Duration((seconds() - before) * float64(time.Second) / redraws)
}

// fits checks the page at each size, and saves its pictures in BOARD_SCREENSHOTS, if that is set.
func (b tab) fits(name string) {
	b.t.Helper()
	for _, screen := range []struct {
		suffix        string
		width, height int64
	}{{"-tablet", 820, 1180}, {"", 1920, 1080}} {
		b.do(chromedp.EmulateViewport(screen.width, screen.height))
		if eval[bool](b, "document.documentElement.scrollWidth > innerWidth") {
			b.t.Errorf("%s is wider than %d pixels", name, screen.width)
		}
		if dir := os.Getenv("BOARD_SCREENSHOTS"); dir != "" {
			picture := must(chromedp.Run(b.ctx, chromedp.CaptureScreenshot()))
			if err := os.WriteFile(filepath.Join(dir, name+screen.suffix+".png"), picture, 0o600); err != nil {
				b.t.Fatal(err)
			}
		}
	}
}
