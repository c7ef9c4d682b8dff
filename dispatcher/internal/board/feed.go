package board

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/leeway-scheduling/leeway/events"
)

const (
	// A feed looks at least this often, since time alone changes the figures.
	slowestPace = 2 * time.Second
	// However much happens, it rests between looks: this long, or restFactor times
	// as long as the look took, up to longestRest.
	shortestRest = 250 * time.Millisecond
	restFactor   = 3
	longestRest  = 5 * time.Second
	// lookLimit is when a daemon counts as not answering.
	lookLimit = 5 * time.Second
	// heartbeat lets the page tell a quiet shop from a dead connection.
	heartbeat = 2 * time.Second

	maxStreams = 256
)

// A topic is one view of the shop: the floor, the alerts, or a machine by its token.
type topic struct{ view, machine string }

var floorTopic, alertsTopic = topic{view: "floor"}, topic{view: "alerts"}

// A feed keeps the latest frame of a topic for all who watch it. There is no queue:
// a slow viewer skips frames, and holds up nobody.
type feed struct {
	stirred chan struct{}
	stop    context.CancelFunc
	frame   []byte
	viewers map[chan struct{}]bool
}

// feeds are those that have a viewer. The lock also covers their frames and viewers.
type feeds struct {
	mu   sync.Mutex
	open map[topic]*feed
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// stir has the feeds that show a machine look again soon.
func (fs *feeds) stir(machine string) {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	for _, t := range []topic{floorTopic, alertsTopic, {"machine", machine}} {
		if f := fs.open[t]; f != nil {
			signal(f.stirred)
		}
	}
}

func (fs *feeds) publish(f *feed, frame []byte) {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	f.frame = frame
	for viewer := range f.viewers {
		signal(viewer)
	}
}

func (fs *feeds) latest(t topic) []byte {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	return fs.open[t].frame
}

// join signals the viewer whenever one of the topics has a new frame. It reports
// false if the board is full or closed.
func (b *Board) join(viewer chan struct{}, topics []topic) bool {
	b.feeds.mu.Lock()
	defer b.feeds.mu.Unlock()
	// Every viewer watches the floor.
	if floor := b.feeds.open[floorTopic]; b.life.Err() != nil || floor != nil && len(floor.viewers) >= maxStreams {
		return false
	}
	b.listen()
	for _, t := range topics {
		if b.feeds.open[t] == nil {
			ctx, stop := context.WithCancel(b.life)
			f := &feed{stirred: make(chan struct{}, 1), stop: stop, viewers: map[chan struct{}]bool{}}
			b.feeds.open[t] = f
			b.workers.Go(func() { b.run(ctx, t, f) })
		}
		b.feeds.open[t].viewers[viewer] = true
	}
	signal(viewer)
	return true
}

func (fs *feeds) leave(viewer chan struct{}, topics []topic) {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	for _, t := range topics {
		f := fs.open[t]
		if delete(f.viewers, viewer); len(f.viewers) == 0 {
			f.stop()
			delete(fs.open, t)
		}
	}
}

func (b *Board) run(ctx context.Context, t topic, f *feed) {
	for {
		began := time.Now()
		frame := b.look(ctx, t)
		if ctx.Err() != nil {
			return
		}
		b.feeds.publish(f, frame)
		next := time.After(slowestPace)
		pause(ctx, min(max(shortestRest, restFactor*time.Since(began)), longestRest))
		select {
		case <-f.stirred:
		case <-next:
		case <-ctx.Done():
			return
		}
	}
}

// look returns a server-sent event with the topic's view, or why there is none.
func (b *Board) look(ctx context.Context, t topic) []byte {
	var view any
	var err error
	switch t {
	case floorTopic:
		view, err = b.floor(ctx)
	case alertsTopic:
		view, err = b.alerts(ctx)
	default:
		view, err = b.machine(ctx, t.machine)
	}
	var body []byte
	if err == nil {
		body, err = json.Marshal(view)
	}
	if err != nil {
		body, _ = json.Marshal(events.Failure{Error: failureOf(err)}) // it holds only text and dates
	}
	return fmt.Appendf(nil, "event: %s\ndata: %s\n\n", t.view, body)
}

func topicsOf(r *http.Request) ([]topic, error) {
	switch query := r.URL.Query(); {
	case query.Has("machine"):
		return []topic{floorTopic, {"machine", events.Token(query.Get("machine"))}}, events.CheckToken(events.Token(query.Get("machine")))
	case query.Has("alerts"):
		return []topic{floorTopic, alertsTopic}, nil
	default:
		return []topic{floorTopic}, nil
	}
}

// stream sends a visitor each frame that differs from the last, until the login ends.
func (b *Board) stream(w http.ResponseWriter, r *http.Request, v visitor) {
	topics, err := topicsOf(r)
	if err != nil {
		reply(w, nil, err)
		return
	}
	news := make(chan struct{}, 1)
	if !b.join(news, topics) {
		refuse(w, http.StatusServiceUnavailable, fmt.Sprintf("The board is stopping, or has its %d viewers.", maxStreams))
		return
	}
	defer b.feeds.leave(news, topics)

	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no")
	beats := time.NewTicker(heartbeat)
	defer beats.Stop()
	beat := fmt.Appendf(nil, "event: beat\ndata: %q\n\n", edition())
	sent := make([][]byte, len(topics))
	for err = send(w, beat); err == nil && time.Now().Before(v.until); {
		select {
		case <-news:
			for i, t := range topics {
				if frame := b.feeds.latest(t); err == nil && !bytes.Equal(frame, sent[i]) {
					sent[i], err = frame, send(w, frame)
				}
			}
		case <-beats.C:
			err = send(w, beat)
		case <-r.Context().Done():
			return
		case <-b.life.Done():
			return
		}
	}
}

func send(w http.ResponseWriter, frame []byte) error {
	allow(w, patience)
	if _, err := w.Write(frame); err != nil {
		return err
	}
	return http.NewResponseController(w).Flush()
}

// follow hands on every machine's messages, and starts the watch again if it ends.
func follow[Message any](ctx context.Context, watch func(context.Context, string) (<-chan Message, error), hear func(Message)) {
	for ctx.Err() == nil {
		if messages, err := watch(ctx, events.AnyMachine); err == nil {
			for message := range messages {
				hear(message)
			}
		}
		pause(ctx, slowestPace)
	}
}

func pause(ctx context.Context, length time.Duration) {
	select {
	case <-time.After(length):
	case <-ctx.Done():
	}
}
