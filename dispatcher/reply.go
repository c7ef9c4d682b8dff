package dispatcher

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/micro"

	"github.com/leeway-scheduling/leeway/dispatcher/internal/store"
	"github.com/leeway-scheduling/leeway/events"
)

// isInbox reports whether a subject may be answered to. The server lets a client
// name any subject, so a reply could otherwise pose as an event, an alert or a record.
func isInbox(subject string) bool {
	for _, ours := range []string{"leeway.", store.JournalPrefix, "$"} {
		if strings.HasPrefix(subject, ours) {
			return false
		}
	}
	return strings.HasPrefix(subject, "_") || strings.Contains(strings.ToLower(subject), "inbox")
}

// A replier answers one request, from any goroutine; a micro.Request may only be
// used until its handler returns. Without an inbox or a rejection it does nothing.
type replier struct {
	shop  *shop
	lease *store.Lease
	inbox string
	// rejection is set if a failure is to be published, for want of an inbox.
	rejection *events.Rejected
}

// A cutter halves a page, so that the next one begins where it now ends. It
// reports false if the page is down to one item.
type cutter[P any] func(page P) (P, bool)

// whole returns the function that answers with a result or a failure.
func whole[T any](r replier) func(T, error) {
	return paged(r, func(result T) (T, bool) { return result, false })
}

// paged is [whole] for a page, which is cut until it fits a message.
func paged[P any](r replier, cut cutter[P]) func(P, error) {
	return func(page P, err error) {
		var body []byte
		if err == nil {
			body, err = fit(page, cut, r.shop.store.MaxBody())
		}
		if err != nil {
			r.fail(err)
			return
		}
		r.send(nil, body)
	}
}

func fit[P any](page P, cut cutter[P], limit int) ([]byte, error) {
	for {
		body, err := json.Marshal(page)
		if err != nil || len(body) <= limit {
			return body, err
		}
		var shorter bool
		if page, shorter = cut(page); !shorter {
			return nil, events.Errorf(events.TooLarge, "the reply takes %d bytes, and the NATS server carries %d: raise its max_payload", len(body), limit)
		}
	}
}

// The service API wants a number in its error header.
var headerCodes = map[events.Code]string{
	events.BadRequest:     "400",
	events.UnknownMachine: "404",
	events.UnknownJob:     "404",
	events.NotOnMenu:      "409",
	events.TooLarge:       "413",
	events.Unavailable:    "503",
}

func (r replier) fail(err error) {
	failure, ok := errors.AsType[*events.Error](err)
	if !ok {
		r.shop.log.Error().Err(err).Msg("cannot answer a request")
		failure = &events.Error{Code: events.Unavailable, Message: err.Error()}
	}
	if r.rejection != nil {
		r.reject(failure)
		return
	}
	body, err := json.Marshal(events.Failure{Error: failure})
	if err != nil {
		r.shop.log.Error().Err(err).Msg("cannot encode a failure")
	}
	r.send(nats.Header{
		micro.ErrorCodeHeader: {headerCodes[failure.Code]},
		micro.ErrorHeader:     {fmt.Sprintf("%s: %.200s", failure.Code, strings.Join(strings.Fields(failure.Message), " "))},
	}, body)
}

func (r replier) send(header nats.Header, body []byte) {
	// A lease that is valid now was so while the answer was made: nobody else has acted since.
	if r.inbox == "" || !r.lease.Valid() {
		return
	}
	if err := r.shop.store.Conn().PublishMsg(&nats.Msg{Subject: r.inbox, Header: header, Data: body}); err != nil {
		r.shop.log.Warn().Err(err).Msg("cannot send a reply")
	}
}
