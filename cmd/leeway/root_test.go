package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan/orders"
)

// executeWith runs a command line on the given standard input.
func executeWith(t *testing.T, stdin string, args ...string) (code int, stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	code = execute(t.Context(), args, strings.NewReader(stdin), &out, &errs)
	return code, out.String(), errs.String()
}

func TestUsageAndBadInputExitWith2(t *testing.T) {
	for line, want := range map[string]string{
		"plna":                         "unknown command",
		"config chekc":                 "unknown command",
		"version extra":                "unknown command",
		"plan":                         "expected one orders file",
		"plan - --colour":              "Run 'leeway plan --help'",
		"plan - --target soon":         `--target: target "soon"`,
		"plan absent.csv":              "absent.csv",
		"plan .":                       "directory",
		"plan -":                       "standard input: is empty",
		"config check --log-level all": `log.level "all"`,
	} {
		if code, stdout, stderr := executeWith(t, "", strings.Fields(line)...); code != exitBadInput || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%s: exit %d, output %q, errors %q", line, code, stdout, stderr)
		}
	}
}

func TestCommandsThatNeedNoInput(t *testing.T) {
	t.Setenv("LEEWAY_GRACE", "30m")
	for line, want := range map[string]string{"": "Usage:", "config": "check", "version": "leeway ", "--version": "leeway ", "config check": "LEEWAY_GRACE"} {
		if code, stdout, stderr := executeWith(t, "", strings.Fields(line)...); code != exitOK || !strings.Contains(stdout, want) {
			t.Errorf("%s: exit %d, output %q, errors %q", line, code, stdout, stderr)
		}
	}
}

func TestAnInterruptEndsAWaitForInput(t *testing.T) {
	stdin, writer := io.Pipe()
	t.Cleanup(func() { _ = writer.Close() })
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if code := execute(ctx, []string{"plan", "-"}, stdin, io.Discard, io.Discard); code != exitFailure {
		t.Errorf("exit %d", code)
	}
}

func TestOnlyRefusalsOfTheInputAreBadInput(t *testing.T) {
	for code, want := range map[events.Code]bool{
		events.BadRequest: true, events.UnknownMachine: true, events.UnknownJob: true, events.TooLarge: true,
		events.NotOnMenu: false, events.Unavailable: false,
	} {
		if got := isBadInput(fmt.Errorf("next: %w", events.Errorf(code, "no"))); got != want {
			t.Errorf("%s: got %t", code, got)
		}
	}
	if isBadInput(errors.New("disk full")) || badInput(nil) != nil {
		t.Error("an unmarked error, or none, counts as bad input")
	}
}

func TestEveryCommandHasAnExample(t *testing.T) {
	root := newRoot()
	addCompletion(root)
	for queue := []*cobra.Command{root}; len(queue) > 0; queue = append(queue[1:], queue[0].Commands()...) {
		if cmd := queue[0]; cmd.Short == "" || !strings.Contains(cmd.Example, cmd.CommandPath()) {
			t.Errorf("%s lacks a summary or an example", cmd.CommandPath())
		}
	}
}

func TestPrintableEscapesControls(t *testing.T) {
	if got, want := printable("Fräse '2' \x1b[2J\n\u202e旋盤"), `Fräse '2' \x1b[2J\n\u202e旋盤`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestLogsAreJSONOffATerminal(t *testing.T) {
	logged := func(format config.LogFormat) string {
		var out bytes.Buffer
		cmd, cfg := &cobra.Command{}, config.Default()
		cmd.SetErr(&out)
		cfg.Log.Format = format
		log := newLogger(cmd, cfg)
		log.Debug().Msg("hidden")
		log.Info().Str("job", "a\x1b").Msg("b\x1b")
		return out.String()
	}
	if line := logged(config.AutoLog); !json.Valid([]byte(line)) {
		t.Errorf("auto: %q", line)
	}
	if line := logged(config.TextLog); !strings.HasSuffix(line, `INF b\x1b job="a\x1b"`+"\n") {
		t.Errorf("text: %q", line)
	}
}

func TestLoadRequestsGoByToken(t *testing.T) {
	requestsFor := func(rows string) (map[string]events.LoadRequest, error) {
		book, err := orders.Read("f.csv", strings.NewReader("machine,id,processing,due\n"+rows), orders.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return loadRequests(nil, config.Default(), book)
	}
	requests, err := requestsFor("Saw 2.1,a,1,2")
	if r := requests["Saw_2_1"]; err != nil || r.Name != "Saw 2.1" || r.Unit != "1m" || len(r.Jobs) != 1 || !r.At.IsZero() {
		t.Errorf("plain numbers: %+v, %v", requests, err)
	}
	if requests, err := requestsFor("saw,a,1,2027-03-15"); err != nil || requests["saw"].At.IsZero() {
		t.Errorf("dates: %+v, %v", requests, err)
	}
	for _, rows := range []string{"Saw 2,a,1,2\nSaw.2,a,1,2", "***,a,1,2"} {
		if _, err := requestsFor(rows); !isBadInput(err) {
			t.Errorf("%q: %v", rows, err)
		}
	}
}
