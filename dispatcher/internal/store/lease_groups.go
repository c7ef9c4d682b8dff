package store

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/leeway-scheduling/leeway/config"
)

const (
	leaseBucket = "LEEWAY_LEASES"
	leasePrefix = "$KV." + leaseBucket + "."
	// groupMemory is how long a group with no active daemon is known. It must outlast any lease.
	groupMemory = 2 * time.Minute
	// lookInterval is how often a standby reads its group's key.
	lookInterval = 200 * time.Millisecond
	// leasePatience is short, as a cluster that is electing a leader drops requests.
	leasePatience = time.Second
)

// A Group is the value of a group's key.
type Group struct {
	config.Group
	// Holder is the active daemon, or empty after a clean stop.
	Holder string
	// Active is set by [Lease.Others] if the holder has renewed in time.
	Active bool `json:"-"`

	revision uint64
	written  time.Time
}

// Leases is one daemon's view of the bucket that has a key for each group.
type Leases struct {
	bucket jetstream.KeyValue
	js     jetstream.JetStream
	own    Group
}

// Leases opens the bucket for a daemon of the group.
func (s *Store) Leases(ctx context.Context, group config.Group) (*Leases, error) {
	bucket, err := s.openBucket(ctx, leaseBucket, groupMemory)
	if err != nil {
		return nil, err
	}
	host, _ := os.Hostname() // only for people to read
	return &Leases{bucket: bucket, js: s.js, own: Group{Group: group, Holder: fmt.Sprintf("%s/%d/%.8s", host, os.Getpid(), rand.Text())}}, nil
}

// read returns the zero Group if there is no such key.
func (l *Leases) read(ctx context.Context, name string) (Group, error) {
	ctx, cancel := context.WithTimeout(ctx, leasePatience)
	defer cancel()
	entry, err := l.bucket.Get(ctx, name)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return Group{}, nil
	}
	var group Group
	if err == nil {
		err = json.Unmarshal(entry.Value(), &group)
	}
	if err != nil {
		return Group{}, fmt.Errorf("reading the lease of the group %s: %w", name, plainly(err))
	}
	group.revision, group.written = entry.Revision(), entry.Created()
	return group, nil
}

// Others returns the other groups, by name.
func (l *Lease) Others(ctx context.Context) ([]Group, error) {
	if l == nil {
		return nil, nil
	}
	names, now, err := l.leases.names(ctx)
	if err != nil {
		return nil, fmt.Errorf("listing the groups: %w", plainly(err))
	}
	var others []Group
	for _, name := range names {
		if name == l.leases.own.Name {
			continue
		}
		group, err := l.leases.read(ctx, name)
		if err != nil {
			return nil, err
		}
		if group.revision != 0 {
			group.Active = group.Holder != "" && now.Sub(group.written) < group.Lease
			others = append(others, group)
		}
	}
	return others, nil
}

// names also returns the time of the latest write, which is the present by the server's clock.
func (l *Leases) names(ctx context.Context) (names []string, latest time.Time, err error) {
	ctx, cancel := context.WithTimeout(ctx, leasePatience)
	defer cancel()
	keys, err := l.js.Stream(ctx, "KV_"+leaseBucket)
	if err != nil {
		return nil, latest, err
	}
	info, err := keys.Info(ctx, jetstream.WithSubjectFilter(leasePrefix+">"))
	if err != nil {
		return nil, latest, err
	}
	for _, subject := range slices.Sorted(maps.Keys(info.State.Subjects)) {
		names = append(names, strings.TrimPrefix(subject, leasePrefix))
	}
	return names, info.State.LastTime, nil
}

// Forget removes a group, unless it has come to life since it was read.
func (l *Lease) Forget(ctx context.Context, group Group) error {
	ctx, cancel := context.WithTimeout(ctx, leasePatience)
	defer cancel()
	return l.leases.bucket.Delete(ctx, group.Name, jetstream.LastRevision(group.revision))
}

// patience bounds an exchange with the server. A cluster drops requests while it
// elects a leader, and waiting long for those would outlast the election.
func (s *Store) patience() time.Duration {
	if s.clustered() {
		return 2 * time.Second
	}
	return patience
}

// IsPassing reports whether an error may be that of a server that is away, or of
// a cluster that is electing a leader.
func IsPassing(err error) bool {
	if refusal, ok := errors.AsType[*jetstream.APIError](err); ok {
		return refusal.Code == 503 || errors.Is(err, jetstream.ErrKeyExists)
	}
	return slices.ContainsFunc([]error{
		context.DeadlineExceeded, errNotConnected, jetstream.ErrNoStreamResponse, nats.ErrTimeout, nats.ErrNoResponders,
		nats.ErrReconnectBufExceeded, nats.ErrDisconnected, nats.ErrConnectionReconnecting, nats.ErrConnectionClosed,
	}, func(passing error) bool { return errors.Is(err, passing) })
}
