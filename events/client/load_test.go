package client

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

func TestPartsFitEveryLimitAndKeepEveryRow(t *testing.T) {
	request := events.LoadRequest{ID: "load", Sync: true}
	for i := range 30 {
		request.Jobs = append(request.Jobs, plan.Order{ID: fmt.Sprint(i, strings.Repeat("&", i%7))})
	}
	refused := 0
	for limit := 1; limit < 1200; limit++ {
		bodies, err := split(request, limit)
		if err != nil {
			refused++
			continue
		}
		var rows events.Rows
		for i, body := range bodies {
			part, err := events.DecodeRequest[events.LoadRequest](body)
			if err != nil || len(body) > limit || !part.Sync || len(bodies) > 1 && (part.Part != i+1 || part.Parts != len(bodies)) {
				t.Fatalf("limit %d: message %d of %d is %s (%v)", limit, i+1, len(bodies), body, err)
			}
			rows = append(rows, part.Jobs...)
		}
		if !slices.EqualFunc(rows, request.Jobs, func(a, b plan.Order) bool { return a.ID == b.ID }) {
			t.Fatalf("limit %d: the parts hold %v", limit, rows)
		}
	}
	if refused == 0 || refused > 128 {
		t.Errorf("%d limits were refused, want only those too small for one row", refused)
	}
}
