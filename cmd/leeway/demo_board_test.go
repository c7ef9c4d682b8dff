package main

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net/http"
	"strings"
	"testing"
)

func TestTheBoardDemoShowsAShopAtWorkAndLeavesNothing(t *testing.T) {
	scratch := t.TempDir()
	t.Setenv("TMPDIR", scratch)
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	printed, out := io.Pipe()
	ended := make(chan error, 1)
	go func() {
		err := showBoard(ctx, out, "127.0.0.1:0")
		out.CloseWithError(err)
		ended <- err
	}()
	line, err := bufio.NewReader(printed).ReadString('\n')
	if err != nil {
		t.Fatal(err)
	}
	response, err := http.Get(strings.TrimSpace(strings.TrimPrefix(line, "The board is at ")) + "/api/live")
	if err != nil {
		t.Fatal(err)
	}
	frames := bufio.NewScanner(response.Body)
	for frames.Scan() && !strings.Contains(frames.Text(), `"machines"`) {
		continue
	}
	if floor := frames.Text(); strings.Count(floor, `"open_jobs"`) != 6 || !strings.Contains(floor, `"running"`) || strings.Count(floor, `"down":true`) != 1 {
		t.Errorf("want six machines, some running and one down, in %s", floor)
	}
	interrupt()
	if err := errors.Join(<-ended, response.Body.Close()); err != nil {
		t.Error(err)
	}
	wantEmpty(t, scratch)
}
