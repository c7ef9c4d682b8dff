package main

import (
	"strings"
	"testing"
)

func TestValuesComplete(t *testing.T) {
	for line, want := range map[string]string{
		"plan --promise u": "per-job\nuniform\n:", "serve --target o": "optimal\non-time\n:", "send lathe d": "release\nstart\ncompletion\ndown\n",
	} {
		if got := outputOf(t, "", "__complete "+line); !strings.HasPrefix(got, want) {
			t.Errorf("%s: got %q", line, got)
		}
	}
}
