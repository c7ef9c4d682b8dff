package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// worthAWait is a book on which a due-date list starts the long job, and is 9 late.
const worthAWait = "id,release,processing,due\nlong,0,10,100\nurgent,1,2,3\n"

func TestSimulateTabulatesEveryPolicy(t *testing.T) {
	code, stdout, stderr := executeWith(t, worthAWait, "simulate", "-", "--runs", "2")
	want := regexp.MustCompile(`(?s)2 jobs on 1 machine, 2 runs from seed 1.*\nLeeway +0\.0 +0\.0 +0\.0 .*\nEarliest due date +9\.0 +9\.0 +9\.0 +9\.0 +1\.00 +1\.00 .*\nHindsight`)
	if code != exitOK || !want.MatchString(stdout) {
		t.Errorf("exit %d, output %s, errors %s", code, stdout, stderr)
	}
}

func TestSimulateRefusesBadFlags(t *testing.T) {
	for flags, want := range map[string]string{
		"--runs 0":                            "runs 0",
		"--runs 999999999":                    "expected 1 to",
		"--overruns 10":                       "a share from 0 to 1",
		"--no-shows NaN":                      "a share from 0 to 1",
		"--no-shows 0.1 --releases assumed":   "releases: reported",
		"--rush-orders -1":                    "rush orders -1",
		"--breakdown-length 5":                "only with --breakdowns",
		"--breakdowns 1 --breakdown-length 0": "more than zero",
		"--speed 10":                          "only with --nats",
		"--now 5":                             "from time 0",
	} {
		code, stdout, stderr := executeWith(t, worthAWait, strings.Fields("simulate - "+flags)...)
		if code != exitBadInput || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%s: exit %d, output %q, errors %q", flags, code, stdout, stderr)
		}
	}
}

func TestSimulateLeavesADaemonsOwnMachinesAlone(t *testing.T) {
	atConsole(t, func(c console) {
		before := c.expect(exitOK, "", "status", "saw", "--json")
		stdout := c.feed(twoMachines, exitOK, `Playing the machines try-\* as fast`, "simulate", "-", "--json", "--prefix", "try-", "--breakdowns", "1")
		var report simulationReport
		if err := json.Unmarshal([]byte(stdout), &report); err != nil || len(report.Policies) != 9 || *report.Policies[0].MeanLmax != *report.Policies[1].MeanLmax {
			c.Errorf("got %s and the error %v", stdout, err)
		}
		c.feed(twoMachines, exitBadInput, `already`, "simulate", "-", "--prefix", "try-")
		if after := c.expect(exitOK, "", "status", "saw", "--json"); after != before {
			c.Errorf("the status went from %s to %s", before, after)
		}
	})
}

func TestSimulateWorksByTheCalendar(t *testing.T) {
	settings := filepath.Join(t.TempDir(), "leeway.yaml")
	const mornings = "calendar:\n  timezone: UTC\n  shifts:\n    - days: mon-fri\n      hours: 06:00-12:00\n"
	if err := os.WriteFile(settings, []byte(mornings), 0o600); err != nil {
		t.Fatal(err)
	}
	// Eight hours of work from Monday morning end on Tuesday at 08:00.
	code, stdout, stderr := executeWith(t, "id,processing,due\na,480,2027-03-16T07:00:00Z\n",
		"simulate", "-", "--config", settings, "--now", "2027-03-15T06:00:00Z", "--runs", "1")
	if want := regexp.MustCompile(`\nLeeway +60\.0 +60\.0 +0\.0 +60\.0 +1\.00 +0\.00 `); code != exitOK || !want.MatchString(stdout) {
		t.Errorf("exit %d, output %s, errors %s", code, stdout, stderr)
	}
}
