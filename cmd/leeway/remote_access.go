package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/micro"

	"github.com/leeway-scheduling/leeway/events"
)

var errRefused = errors.New("this user's role does not allow that")

// unlessRefused runs a command, and ends it as soon as the server denies it something.
func (r *remote) unlessRefused(run func() error) error {
	ctx, refuse := context.WithCancelCause(r.cmd.Context())
	defer refuse(nil)
	r.refuse = refuse
	r.cmd.SetContext(ctx)
	err := run()
	if cause := context.Cause(ctx); errors.Is(cause, errRefused) {
		return cause
	}
	return err
}

func (r *remote) noteRefusal(_ *nats.Conn, _ *nats.Subscription, err error) {
	if !errors.Is(err, nats.ErrPermissionViolation) {
		return
	}
	_, denied, _ := strings.Cut(err.Error(), " for ")
	if strings.Contains(denied, events.MachinesSubject) {
		denied += "; name the machine"
	}
	r.refuse(fmt.Errorf("%w (%s)", errRefused, denied))
}

// greet looks for a daemon once. A controller may not list the machines, as a ping
// does, but every role may discover the service.
func (r *remote) greet(ctx context.Context) error {
	if !r.conn.AuthRequired() {
		return r.Ping(ctx)
	}
	if _, err := r.conn.RequestWithContext(ctx, micro.APIPrefix+".PING.leeway", nil); err != nil {
		return events.Errorf(events.Unavailable, "no daemon is serving")
	}
	return nil
}
