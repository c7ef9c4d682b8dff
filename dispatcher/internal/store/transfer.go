package store

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

const (
	transferChunk = 32 << 10
	// transferPatience bounds each step. The last waits for the whole stream to be rebuilt.
	transferPatience = 5 * time.Minute
)

func transferAll(ctx context.Context, from, to *Store) error {
	for _, name := range copyOrder {
		if err := transfer(ctx, from, to, name); err != nil {
			return fmt.Errorf("copying the stream %s: %w", name, err)
		}
	}
	return nil
}

// transfer copies a stream with its sequences and times, by feeding one server's
// snapshot of it to the other's restore.
func transfer(ctx context.Context, from, to *Store, name string) error {
	chunks, err := from.conn.SubscribeSync(from.conn.NewInbox())
	if err != nil {
		return err
	}
	defer func() { _ = chunks.Unsubscribe() }() // the connection is closed next
	snapshot, err := callAPI[server.JSApiStreamSnapshotResponse](ctx, from, fmt.Sprintf(server.JSApiStreamSnapshotT, name),
		server.JSApiStreamSnapshotRequest{DeliverSubject: chunks.Subject, NoConsumers: true, ChunkSize: transferChunk, WindowSize: 16 * transferChunk})
	if err = cmp.Or(err, snapshot.ToError()); err != nil {
		return err
	}
	config := *snapshot.Config
	config.Replicas, config.Placement = to.Replicas(), nil
	restore, err := callAPI[server.JSApiStreamRestoreResponse](ctx, to, fmt.Sprintf(server.JSApiStreamRestoreT, name),
		server.JSApiStreamRestoreRequest{Config: config, State: *snapshot.State})
	if err = cmp.Or(err, restore.ToError()); err != nil {
		return err
	}
	for {
		step, cancel := context.WithTimeout(ctx, patience)
		chunk, err := chunks.NextMsgWithContext(step)
		cancel()
		if err != nil {
			return err
		}
		if status := chunk.Header.Get("Status"); !slices.Contains([]string{"", "204"}, status) {
			return fmt.Errorf("the server broke off with %s %s", status, chunk.Header.Get("Description"))
		}
		// An empty chunk ends both.
		answer, err := exchange[server.ApiResponse](ctx, to, restore.DeliverSubject, chunk.Data)
		if err = cmp.Or(err, answer.ToError()); err != nil || len(chunk.Data) == 0 {
			return err
		}
		if chunk.Reply != "" {
			if err := chunk.Respond(nil); err != nil {
				return err
			}
		}
	}
}

func callAPI[Answer, Request any](ctx context.Context, s *Store, subject string, request Request) (answer Answer, err error) {
	body, err := json.Marshal(request)
	if err != nil {
		return answer, err
	}
	return exchange[Answer](ctx, s, subject, body)
}

func exchange[Answer any](ctx context.Context, s *Store, subject string, body []byte) (answer Answer, err error) {
	ctx, cancel := context.WithTimeout(ctx, transferPatience)
	defer cancel()
	reply, err := s.conn.RequestWithContext(ctx, subject, body)
	if err == nil && len(reply.Data) > 0 {
		err = json.Unmarshal(reply.Data, &answer)
	}
	return answer, plainly(err)
}
