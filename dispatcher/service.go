package dispatcher

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/micro"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/machine"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/store"
	"github.com/leeway-scheduling/leeway/events"
)

// protocolVersion is what the service tells those who discover it.
const protocolVersion = "1.0.0"

// A service takes requests off NATS. Its handlers only decode and hand over, so
// that no machine holds up another.
type service struct {
	shop    *shop
	micro   micro.Service
	staging staging
	lease   *store.Lease

	strays     chan exchange
	stopStrays context.CancelFunc
	answering  sync.WaitGroup
}

func startService(shop *shop, lease *store.Lease) (*service, error) {
	ctx, cancel := context.WithCancel(context.Background())
	s := &service{shop: shop, lease: lease, strays: make(chan exchange, maxStrays), stopStrays: cancel}
	s.answering.Go(func() { s.answerStrays(ctx) })
	clock := config.WallClock
	if shop.settings.EventClock {
		clock = config.EventClock
	}
	var err error
	s.micro, err = micro.AddService(shop.store.Conn(), micro.Config{
		Name:        "leeway",
		Version:     protocolVersion,
		Description: "Tells each machine which job to run next",
		Metadata:    map[string]string{"clock": string(clock), "group": shop.cfg.Group.Name},
		// In a queue, another group or a paused daemon would swallow requests.
		QueueGroupDisabled: true,
	})
	if err == nil {
		err = s.addEndpoints()
	}
	if err == nil {
		// A request sent after "ready" must find the subscriptions.
		err = shop.store.Conn().FlushTimeout(2 * time.Second)
	}
	if err != nil {
		s.stop()
		return nil, fmt.Errorf("cannot offer the service: %w", err)
	}
	return s, nil
}

func (s *service) addEndpoints() error {
	for _, endpoint := range []struct {
		topic   events.Topic
		handler micro.Handler
	}{
		{events.TopicNext, handle(s, s.next)},
		{events.TopicStatus, handle(s, s.status)},
		{events.TopicReplan, handle(s, s.replan)},
		{events.TopicLoad, handle(s, s.load)},
		{events.TopicQuote, handle(s, s.quote)},
		{events.TopicHistory, handle(s, s.history)},
		{events.TopicAck, handle(s, s.ack)},
	} {
		subject := micro.WithEndpointSubject(endpoint.topic.Subject(events.AnyMachine))
		if err := s.micro.AddEndpoint(string(endpoint.topic), endpoint.handler, subject); err != nil {
			return err
		}
	}
	own := micro.WithEndpointSubject(groupSubject(s.shop.cfg.Group.Name))
	if err := s.micro.AddEndpoint("group-machines", handle(s, s.ownMachines), own); err != nil {
		return err
	}
	return s.micro.AddEndpoint("machines", handle(s, s.machines), micro.WithEndpointSubject(events.MachinesSubject))
}

// stop returns once every request that reached us has been handed over.
func (s *service) stop() {
	defer s.staging.clear()
	s.stopStrays()
	s.answering.Wait()
	if s.micro == nil {
		return
	}
	if err := s.micro.Stop(); err != nil {
		s.shop.log.Warn().Err(err).Msg("cannot withdraw the service")
	}
	if !s.lease.Valid() {
		return
	}
	conn := s.shop.store.Conn()
	if conn.IsConnected() {
		_ = conn.FlushTimeout(time.Second) // without a server, no more requests come either
	}
	handled := make(chan struct{})
	if conn.Barrier(func() { close(handled) }) == nil {
		select {
		case <-handled:
		case <-time.After(drainTime):
		}
	}
}

// An exchange is what a handler knows of a request, besides its body.
type exchange struct {
	machine string
	size    int
	replier
}

func handle[R events.Request](s *service, handler func(exchange, R)) micro.Handler {
	return micro.HandlerFunc(func(request micro.Request) {
		if !s.lease.Valid() {
			return
		}
		subject := request.Subject()
		if request.Reply() != "" && !isInbox(request.Reply()) {
			s.shop.log.Warn().Str("subject", subject).Str("reply", request.Reply()).Msg("ignored a request whose reply subject is no inbox")
			return
		}
		x := exchange{
			machine: subject[strings.LastIndex(subject, ".")+1:],
			size:    len(request.Data()),
			replier: replier{shop: s.shop, lease: s.lease, inbox: request.Reply()},
		}
		x.rejection = rejectionOf(x, subject, request.Data())
		if err := events.CheckToken(x.machine); err != nil {
			x.fail(err)
			return
		}
		if !strings.HasPrefix(subject, events.MachinesSubject) && !s.shop.cfg.Group.Owns(x.machine) {
			select {
			case s.strays <- x:
			default:
			}
			return
		}
		body, err := events.DecodeRequest[R](request.Data())
		if err != nil && !s.shop.settings.EventClock {
			body, err = events.DecodeRequest[R](withoutAt(request.Data()))
		}
		if err != nil {
			x.fail(err)
			return
		}
		handler(x, body)
	})
}

// withoutAt drops the field that the wall clock ignores, however it is written.
func withoutAt(body []byte) []byte {
	var fields map[string]json.RawMessage
	if json.Unmarshal(body, &fields) != nil || fields["at"] == nil {
		return body
	}
	delete(fields, "at")
	if stripped, err := json.Marshal(fields); err == nil {
		return stripped
	}
	return body
}

func (s *service) next(x exchange, r events.NextRequest) {
	if x.inbox == "" {
		s.shop.submit(x.machine, nextAloudCall(x, r).briefly(s.shop.settings))
		return
	}
	s.shop.submit(x.machine, nextCall(r, s.shop.timed(whole[events.Decision](x.replier))).briefly(s.shop.settings))
}

func (s *service) status(x exchange, r events.StatusRequest) {
	s.shop.submit(x.machine, statusCall(r, paged(x.replier, cutStatus)).briefly(s.shop.settings))
}

func (s *service) replan(x exchange, r events.ReplanRequest) {
	s.shop.submit(x.machine, replanCall(r, paged(x.replier, cutStatus)))
}

func (s *service) ack(x exchange, r events.AckRequest) {
	s.shop.submit(x.machine, ackCall(r, whole[events.Alert](x.replier)))
}

func (s *service) load(x exchange, r events.LoadRequest) {
	answer := whole[events.Loaded](x.replier)
	if r.Parts <= 1 {
		r.Part, r.Parts = 0, 0
		s.shop.submit(x.machine, loadCall((*machine.Machine).Load, r, answer))
		return
	}
	key := loadKey{machine: x.machine, id: r.ID}
	joined, loaded, err := s.staging.add(key, r, x.size)
	if joined == nil {
		answer(loaded, err)
		return
	}
	s.shop.submit(x.machine, loadCall((*machine.Machine).Load, *joined, func(loaded events.Loaded, err error) {
		s.staging.settle(key, loaded, err)
		answer(loaded, err)
	}))
}

func (s *service) history(x exchange, r events.HistoryRequest) {
	s.shop.submit(x.machine, headCall(func(head uint64, err error) {
		if err != nil {
			x.fail(err)
			return
		}
		read(s.shop, func(ctx context.Context) (historyPage, error) {
			return s.shop.history(ctx, x.machine, head, r)
		}, paged(x.replier, cutHistory))
	}).briefly(s.shop.settings))
}
