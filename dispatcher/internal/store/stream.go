package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// A Message is what a stream has stored.
type Message struct {
	Subject string    `json:"subject"`
	Seq     uint64    `json:"seq"`
	Stored  time.Time `json:"time"`
	Body    []byte    `json:"data"`
}

// A stream reads single messages. It speaks the API itself, since the client
// library takes a message's place from headers that its publisher can set too,
// and fails on headers that it cannot parse: either would block a machine for good.
type stream struct {
	jetstream.Stream
	store *Store
	conn  *nats.Conn
	name  string
	// direct reads are faster, but on a replicated stream they may lag.
	direct   bool
	patience time.Duration
}

// A query selects one message.
type query struct {
	Seq     uint64    `json:"seq,omitempty"`
	NextFor string    `json:"next_by_subj,omitempty"`
	LastFor string    `json:"last_by_subj,omitempty"`
	Since   time.Time `json:"start_time,omitzero"`
}

// formingTime is how long a cluster may take to elect its leaders.
const formingTime = time.Minute

// Replicas returns how many copies a new stream or bucket gets.
func (s *Store) Replicas() int {
	switch {
	case s.options.Replicas > 0:
		return s.options.Replicas
	case s.clustered():
		return 3
	}
	return 1
}

func (s *Store) clustered() bool { return s.conn.ConnectedClusterName() != "" }

// onceFormed repeats a step for as long as a cluster that is forming may refuse it.
func (s *Store) onceFormed(ctx context.Context, step func(context.Context) error) error {
	if !s.clustered() {
		return step(ctx)
	}
	for deadline, told := time.Now().Add(formingTime), false; ; told = true {
		try, cancel := context.WithTimeout(ctx, 2*time.Second) // a cluster with no leader is silent
		err := step(try)
		cancel()
		if err == nil || errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount) || errors.Is(err, ErrDamaged) || time.Now().After(deadline) {
			return err
		}
		if !told {
			s.options.Log.Info().Err(err).Msg("waiting for the NATS cluster to form")
		}
		select {
		case <-time.After(250 * time.Millisecond):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// openStream leaves a stream that exists as its operator has set it up.
func (s *Store) openStream(ctx context.Context, name string, subjects ...string) (stream, error) {
	var opened jetstream.Stream
	err := s.onceFormed(ctx, func(ctx context.Context) (err error) {
		if opened, err = s.js.Stream(ctx, name); errors.Is(err, jetstream.ErrStreamNotFound) {
			opened, err = s.js.CreateStream(ctx, jetstream.StreamConfig{
				Name:        name,
				Subjects:    subjects,
				Storage:     jetstream.FileStorage,
				Discard:     jetstream.DiscardNew,
				Replicas:    s.Replicas(),
				AllowDirect: true,
			})
		}
		return err
	})
	if errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrJetStreamNotEnabled) {
		return stream{}, fmt.Errorf("the NATS server at %s has no JetStream: start it with --jetstream", s.PublicURL())
	}
	if err != nil {
		return stream{}, fmt.Errorf("cannot open the stream %s: %w", name, err)
	}
	config := opened.CachedInfo().Config
	return stream{Stream: opened, store: s, conn: s.conn, name: name, patience: s.patience(), direct: config.AllowDirect && config.Replicas <= 1 && !s.clustered()}, nil
}

// get returns nil if there is no such message.
func (s stream) get(ctx context.Context, q query) (*Message, error) {
	message, err := s.read(ctx, q)
	if doubt := s.store.trusted(); doubt != nil {
		return nil, doubt
	}
	return message, err
}

// walk yields the messages on some subjects, the oldest first. An error ends it.
func (s stream) walk(ctx context.Context, filter string) iter.Seq2[*Message, error] {
	return func(yield func(*Message, error) bool) {
		for after := uint64(0); ; {
			message, err := s.get(ctx, query{Seq: after + 1, NextFor: filter})
			if message == nil && err == nil || !yield(message, err) || err != nil {
				return
			}
			after = message.Seq
		}
	}
}

func (s stream) read(ctx context.Context, q query) (*Message, error) {
	ctx, cancel := context.WithTimeout(ctx, s.patience)
	defer cancel()
	request, err := json.Marshal(q)
	if err != nil {
		return nil, err
	}
	if s.direct {
		reply, err := s.conn.RequestWithContext(ctx, "$JS.API.DIRECT.GET."+s.name, request)
		if err != nil && !errors.Is(err, nats.ErrNoResponders) {
			return nil, fmt.Errorf("reading %s: %w", s.name, plainly(err))
		}
		if message, plain := readDirect(reply); plain {
			return message, nil
		}
	}
	message, err := s.getFromLeader(ctx, request)
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", s.name, plainly(err))
	}
	return message, nil
}

// readDirect reads the reply to a direct get, if that leaves no room for doubt.
func readDirect(reply *nats.Msg) (message *Message, plain bool) {
	if reply == nil {
		return nil, false
	}
	subjects := reply.Header.Values(jetstream.SubjectHeader)
	seqs := reply.Header.Values(jetstream.SequenceHeader)
	stamps := reply.Header.Values(jetstream.TimeStampHeaer)
	if len(subjects) != 1 || len(seqs) != 1 || len(stamps) != 1 {
		return nil, len(seqs) == 0 && reply.Header.Get("Status") == "404"
	}
	seq, badSeq := strconv.ParseUint(seqs[0], 10, 64)
	stored, badStamp := time.Parse(time.RFC3339Nano, stamps[0])
	return &Message{Subject: subjects[0], Seq: seq, Stored: stored, Body: reply.Data}, badSeq == nil && badStamp == nil
}

func (s stream) getFromLeader(ctx context.Context, request []byte) (*Message, error) {
	reply, err := s.conn.RequestWithContext(ctx, "$JS.API.STREAM.MSG.GET."+s.name, request)
	if err != nil {
		return nil, err
	}
	var answer struct {
		Message *Message            `json:"message"`
		Error   *jetstream.APIError `json:"error"`
	}
	if err := json.Unmarshal(reply.Data, &answer); err != nil {
		return nil, err
	}
	if answer.Error != nil && answer.Error.ErrorCode != jetstream.JSErrCodeMessageNotFound {
		return nil, answer.Error
	}
	return answer.Message, nil
}

// state asks through a handle of its own, as a handle keeps its last answer unguarded.
func (s stream) state(ctx context.Context) (jetstream.StreamState, error) {
	handle, err := s.store.js.Stream(ctx, s.name)
	if err != nil {
		return jetstream.StreamState{}, fmt.Errorf("reading %s: %w", s.name, plainly(err))
	}
	return handle.CachedInfo().State, nil
}

// wholeState refuses a stream with holes, which retention never makes.
func (s stream) wholeState(ctx context.Context) (jetstream.StreamState, error) {
	state, err := s.state(ctx)
	if span := state.LastSeq + 1 - state.FirstSeq; state.Msgs > 0 && state.Msgs < span {
		return state, damaged("%s lacks %d of its messages %d to %d", s.name, span-state.Msgs, state.FirstSeq, state.LastSeq)
	}
	return state, err
}

// subjects returns those that match the filter and hold a message.
func (s stream) subjects(ctx context.Context, filter string) (map[string]uint64, error) {
	var info *jetstream.StreamInfo
	handle, err := s.store.js.Stream(ctx, s.name)
	if err == nil {
		info, err = handle.Info(ctx, jetstream.WithSubjectFilter(filter))
	}
	if err != nil {
		return nil, fmt.Errorf("listing %s: %w", s.name, plainly(err))
	}
	return info.State.Subjects, nil
}
