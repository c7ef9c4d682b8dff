package store

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"sync/atomic"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/rs/zerolog"
)

const (
	// maxReserve is the room that is left for the server's own files and for
	// retention. On a small disk it is a sixteenth.
	maxReserve = 64 << 20
	// unlimitedStore replaces the server's own limit, which is fixed at a share of
	// the room at its start, and so would outlast a full disk.
	unlimitedStore = math.MaxInt64 / 4
)

// A disk looks after the embedded server's room. After one failed write a stream
// is silent for good, and may show readers the message that it could not store. So
// the disk has writes refused before the room is gone, and if one fails all the
// same, nothing is trusted until JetStream has been restarted from its files.
//
// A nil disk, which a joined server has, is never in trouble.
type disk struct {
	server *server.Server
	dir    string
	log    zerolog.Logger
	room   func(dir string) (free, total uint64, err error)

	config       server.JetStreamConfig
	full, failed atomic.Pointer[error]
}

func newDisk(s *server.Server, options Options) *disk {
	d := &disk{server: s, dir: options.Dir, log: options.Log, room: roomOnDisk, config: *s.JetStreamConfig()}
	d.config.StoreDir = options.Dir
	s.SetLogger(writeWatch{s.Logger(), d}, false, false)
	return d
}

// A writeWatch learns of a failed write from the server's log, its only word of one.
// The line is written before any reader can see the message.
type writeWatch struct {
	server.Logger
	disk *disk
}

func (w writeWatch) Errorf(format string, v ...any) {
	if line := fmt.Sprintf(format, v...); strings.Contains(strings.ToLower(line), "critical write error") {
		w.disk.failed.Store(new(fmt.Errorf("a write to %s failed; service resumes when the disk has room (%s)", w.disk.dir, line)))
	}
	w.Logger.Errorf(format, v...)
}

func (d *disk) failedWrite() error {
	if d == nil {
		return nil
	}
	return loadError(&d.failed)
}

func (d *disk) trouble() error {
	if d == nil {
		return nil
	}
	return cmp.Or(loadError(&d.full), loadError(&d.failed))
}

func loadError(p *atomic.Pointer[error]) error {
	if err := p.Load(); err != nil {
		return *err
	}
	return nil
}

// tend is called by one goroutine at a time.
func (d *disk) tend() {
	if d == nil {
		return
	}
	free, total, err := d.room(d.dir)
	reserve, wasFull := min(maxReserve, total/16), d.full.Load() != nil
	switch {
	case err != nil:
		d.log.Debug().Err(err).Msg("cannot tell the room on the disk")
	case free < reserve && !wasFull:
		full := fmt.Errorf("the disk of %s is full: service resumes when %d KiB are free", d.dir, 2*reserve>>10)
		d.full.Store(&full)
		d.log.Error().Err(errors.Join(full, d.limit(1))).Msg("stopped writing")
	case free >= 2*reserve && wasFull:
		if err := d.limit(-1); err != nil {
			d.log.Error().Err(err).Msg("cannot lift the limit on writes")
			return
		}
		d.full.Store(nil)
		d.log.Info().Msg("the disk has room again")
	}
	if d.full.Load() == nil && (d.failed.Load() != nil || !d.server.JetStreamEnabled()) {
		d.restart()
	}
}

// limit sets how many bytes the streams may hold; -1 is any number. Beyond that, a
// publisher gets an error.
func (d *disk) limit(bytes int64) error {
	if !d.server.JetStreamEnabled() {
		return nil
	}
	report, err := d.server.Jsz(&server.JSzOptions{Accounts: true})
	if err != nil {
		return err
	}
	for _, detail := range report.AccountDetails {
		account, err := d.server.LookupAccount(detail.Id)
		if err != nil {
			return err
		}
		limits := account.JetStreamUsage().Limits
		limits.MaxStore = bytes
		if err := account.UpdateJetStreamLimits(map[string]server.JetStreamAccountLimits{"": limits}); err != nil {
			return err
		}
	}
	return nil
}

// restart leaves the clients connected.
func (d *disk) restart() {
	failure := d.failed.Load()
	err := d.server.ShutdownJetStream()
	if config := d.config; err == nil {
		err = d.server.EnableJetStream(&config)
	}
	if err != nil {
		d.failed.Store(new(fmt.Errorf("cannot restart JetStream in %s: %w", d.dir, err)))
		d.log.Error().Err(err).Msg("cannot restart JetStream")
		return
	}
	d.failed.CompareAndSwap(failure, nil)
	d.log.Info().Msg("restarted JetStream after a failed write")
}
