package client

import (
	"cmp"
	"context"
	"errors"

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
	for {
		loaded, err := c.sendParts(ctx, token, parts)
		// A daemon that took over has none of the earlier parts.
		if failure, ok := errors.AsType[*events.Error](err); !ok || failure.MissingPart == 0 {
			return loaded, err
		}
	}
}

func (c *Client) sendParts(ctx context.Context, token string, parts [][]byte) (loaded events.Loaded, err error) {
	for _, part := range parts {
		loaded, err = persist(ctx, c, resendInterval, exchange[events.Loaded](c, events.TopicLoad.Subject(token), part))
		if err != nil || !loaded.Staged {
			return loaded, err
		}
	}
	return events.Loaded{}, events.Errorf(events.Unavailable, "the daemon took the last part of the load for an earlier one")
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
