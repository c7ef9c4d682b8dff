package client

import (
	"cmp"
	"context"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

// usualPayload stands in for the limit of a server that has not been reached yet.
const usualPayload = 1 << 20

// Load brings the machine's order book up to date, all or nothing. It sends the
// rows in as many parts as the server's payload limit calls for, and sets the
// request's Part and Parts itself.
func (c *Client) Load(ctx context.Context, machine string, request events.LoadRequest) (events.Loaded, error) {
	token, err := tokenOf(machine)
	if err != nil {
		return events.Loaded{}, err
	}
	if request.Name == "" && token != machine {
		request.Name = machine
	}
	request.ID, request.Part, request.Parts = idOrNew(request.ID), 0, 0
	if err := request.Validate(); err != nil {
		return events.Loaded{}, err
	}
	parts, err := split(request, cmp.Or(int(c.conn.MaxPayload()), usualPayload))
	if err != nil {
		return events.Loaded{}, err
	}
	var loaded events.Loaded
	// Each try starts from the first part: a daemon that took over has none of them.
	err = c.retryWith(ctx, firstPatience*time.Duration(len(parts)), func(ctx context.Context) error {
		for _, part := range parts {
			loaded = events.Loaded{}
			if err := c.exchange(ctx, events.TopicLoad.Subject(token), part, &loaded); err != nil || !loaded.Staged {
				return err
			}
		}
		return events.Errorf(events.Unavailable, "the daemon lost a part of the load")
	})
	return loaded, err
}

// split returns the bodies of a load's messages, each of at most limit bytes.
func split(request events.LoadRequest, limit int) ([][]byte, error) {
	widest := request
	widest.Jobs, widest.Part, widest.Parts = events.Rows{}, plan.MaxJobs, plan.MaxJobs
	envelope, err := marshal(widest)
	if err != nil {
		return nil, err
	}
	groups, err := group(request.Jobs, limit-len(envelope))
	if err != nil {
		return nil, err
	}
	bodies := make([][]byte, len(groups))
	for i, rows := range groups {
		request.Jobs = rows
		if len(groups) > 1 {
			request.Part, request.Parts = i+1, len(groups)
		}
		if bodies[i], err = marshal(request); err != nil {
			return nil, err
		}
	}
	return bodies, nil
}

// group cuts rows into runs whose JSON fits the room. No rows make one empty run.
func group(rows events.Rows, room int) ([]events.Rows, error) {
	var groups []events.Rows
	first, used := 0, 0
	for i, row := range rows {
		text, err := marshal(row)
		if err != nil {
			return nil, err
		}
		size := len(text) + len(",")
		if size > room {
			return nil, events.Errorf(events.TooLarge, "job %.60q takes %d bytes, and a message has room for %d", row.ID, size, room)
		}
		if used+size > room {
			groups = append(groups, rows[first:i])
			first, used = i, 0
		}
		used += size
	}
	return append(groups, rows[first:]), nil
}
