package client_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/events/client"
)

// A controller asks for work, does it, and reports it with the next request.
func Example() {
	conn, hangUp := connectToLathe() // a *nats.Conn to a daemon with three orders
	defer hangUp()
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()

	leeway := client.New(conn)
	changes, err := leeway.WatchDecisions(ctx, "lathe")
	if err != nil {
		log.Panic(err)
	}
	for finished := ""; ; {
		decision, err := leeway.Next(ctx, "lathe", events.NextRequest{Completed: finished})
		if err != nil {
			log.Panic(err)
		}
		finished = ""
		switch decision.Action {
		case events.ActionRun:
			fmt.Println("running", decision.Job) // the work itself goes here
			finished = decision.Job
		case events.ActionIdle:
			return
		default: // wait, or down: ask again when the answer changes
			select {
			case <-changes:
			case <-time.After(10 * time.Second):
			}
		}
	}
	// Output:
	// running WO-1
	// running WO-2
	// running WO-3
}
