package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/leeway-scheduling/leeway/events"
)

// A backup is a data directory in an archive. All work is done on a private copy with
// a server of its own, so that the store is never touched and may go on serving.

// copyOrder makes a copy of a store in use consistent: a snapshot names a record, and
// a record names an event, that was stored before it.
var copyOrder = []string{snapshotStream, journalStream, events.AlertsStream, eventsStream}

// copyTries allows for retention, which may take from under a copy what it names.
const copyTries = 3

// Backup writes a checked copy of the store to a new file.
func Backup(ctx context.Context, from Options, file string) (Inventory, error) {
	if _, err := os.Lstat(file); err == nil {
		return Inventory{}, fmt.Errorf("%s is there already: choose another name, as no backup is overwritten", file)
	}
	return inScratch(filepath.Dir(file), func(scratch string) (Inventory, error) {
		dir, found, err := checkedCopy(ctx, from, scratch)
		if err != nil {
			return found, err
		}
		return found, replaceFile(file, func(to *os.File) error { return pack(dir, to) })
	})
}

// Verify checks all of a store.
func Verify(ctx context.Context, of Options) (Inventory, error) {
	return inScratch("", func(scratch string) (Inventory, error) {
		_, found, err := checkedCopy(ctx, of, scratch)
		return found, err
	})
}

// VerifyBackup checks all of a backup.
func VerifyBackup(ctx context.Context, file string) (Inventory, error) {
	return inScratch("", func(scratch string) (Inventory, error) { return unpackChecked(ctx, file, scratch) })
}

// Restore checks a backup, and makes it the store of a data directory or a server
// that has none.
func Restore(ctx context.Context, file string, to Options) (Inventory, error) {
	if to.URL != "" {
		return inScratch("", func(scratch string) (Inventory, error) {
			found, err := unpackChecked(ctx, file, scratch)
			if err != nil {
				return found, err
			}
			return found, upload(ctx, scratch, to)
		})
	}
	lock, err := lockDir(to.Dir)
	if err != nil {
		return Inventory{}, err
	}
	defer func() { _ = lock.Unlock() }() // the process's end would release it too
	parts := []string{markFile, server.JetStreamStoreDir}
	for _, part := range parts {
		if _, err := os.Lstat(filepath.Join(to.Dir, part)); err == nil {
			return Inventory{}, fmt.Errorf("%s holds a store already: move it aside, or choose another directory with --data", to.Dir)
		}
	}
	return inScratch(to.Dir, func(scratch string) (Inventory, error) {
		found, err := unpackChecked(ctx, file, scratch)
		// The mark goes first, so that half a restore is refused like any other loss.
		for i := 0; i < len(parts) && err == nil; i++ {
			if err = os.Rename(filepath.Join(scratch, parts[i]), filepath.Join(to.Dir, parts[i])); errors.Is(err, fs.ErrNotExist) {
				err = nil // a store with nothing in it has no mark
			}
		}
		return found, err
	})
}

func inScratch(parent string, work func(scratch string) (Inventory, error)) (Inventory, error) {
	scratch, err := os.MkdirTemp(parent, "leeway-scratch-")
	if err != nil {
		return Inventory{}, fmt.Errorf("cannot make room for a copy of the store: %w", err)
	}
	found, err := work(scratch)
	return found, errors.Join(err, os.RemoveAll(scratch))
}

// private are the options of a copy's own server, which takes no connections from outside.
func private(dir string) Options { return Options{Dir: dir, Listen: "127.0.0.1:0", Private: true} }

func checkedCopy(ctx context.Context, from Options, scratch string) (dir string, found Inventory, err error) {
	dir = filepath.Join(scratch, "store")
	for range copyTries {
		if err = os.RemoveAll(dir); err == nil && from.URL != "" {
			err = download(ctx, from, dir)
		} else if err == nil {
			err = copyDir(from.Dir, dir)
		}
		if err == nil {
			found, err = inspect(ctx, dir)
		}
		if !errors.Is(err, ErrDamaged) {
			break
		}
	}
	return dir, found, err
}

func unpackChecked(ctx context.Context, file, dir string) (Inventory, error) {
	if err := unpack(file, dir); err != nil {
		return Inventory{}, err
	}
	return inspect(ctx, dir)
}

func inspect(ctx context.Context, dir string) (found Inventory, err error) {
	s, err := Open(ctx, private(dir))
	if err != nil {
		return found, err
	}
	if err = s.dropAlertsAhead(ctx); err == nil {
		found, err = s.verify(ctx)
	}
	return found, errors.Join(err, s.Close())
}

// dropAlertsAhead removes the alerts that were stored after a copy's last record.
// Each is either of a step that the copy lacks, or of a machine's last record, and
// those are sent again.
func (s *Store) dropAlertsAhead(ctx context.Context) error {
	journal, err := s.journal.state(ctx)
	if err != nil || journal.LastTime.Before(journal.FirstTime) { // a clock that had lost the date
		return err
	}
	for {
		alert, err := s.alerts.get(ctx, query{LastFor: ">"})
		if alert == nil || !alert.Stored.After(journal.LastTime) {
			return err
		}
		if err := s.alerts.DeleteMsg(ctx, alert.Seq); err != nil {
			return fmt.Errorf("aligning the alerts with the journal: %w", err)
		}
	}
}

// between connects to two servers, and makes no streams on either.
func between(from, to Options, work func(from, to *Store) error) (err error) {
	var stores [2]*Store
	for i, options := range []Options{from, to} {
		s := &Store{options: options, url: options.URL, closed: make(chan struct{})}
		defer func() { err = errors.Join(err, s.Close()) }()
		if err := s.connect(options); err != nil {
			return err
		}
		stores[i] = s
	}
	return work(stores[0], stores[1])
}

func download(ctx context.Context, from Options, dir string) error {
	return between(from, private(dir), func(from, to *Store) error { return transferAll(ctx, from, to) })
}

func upload(ctx context.Context, dir string, to Options) error {
	return between(private(dir), to, func(from, to *Store) error {
		for _, name := range copyOrder {
			if _, err := to.js.Stream(ctx, name); err == nil {
				return fmt.Errorf("the NATS server at %s has the stream %s already: stop the daemons and delete the LEEWAY_ streams, or use a new server", to.PublicURL(), name)
			} else if !errors.Is(err, jetstream.ErrStreamNotFound) {
				return fmt.Errorf("cannot look for the stream %s: %w", name, err)
			}
		}
		return transferAll(ctx, from, to)
	})
}
