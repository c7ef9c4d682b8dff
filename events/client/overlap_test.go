package client

import (
	"context"
	"sync/atomic"
	"testing"
	"time"
)

func TestASlowAnswerIsHeardAfterLaterTries(t *testing.T) {
	var tries atomic.Int32
	third := make(chan struct{})
	answered, err := overlap(t.Context(), time.Millisecond, func(ctx context.Context) (int32, error) {
		n := tries.Add(1)
		switch n {
		case 1:
			<-third
			return n, ctx.Err()
		case 3:
			close(third)
		}
		<-ctx.Done()
		return n, ctx.Err()
	})
	if answered != 1 || err != nil {
		t.Errorf("overlap = %d, %v; want the first try's answer", answered, err)
	}
}
