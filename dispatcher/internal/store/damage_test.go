package store

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/events"
)

func at(dir string) Options { return Options{Dir: dir, Listen: "127.0.0.1:0"} }

// grow adds five events and five records to the store in dir. The events stay unapplied.
func grow(t *testing.T, dir string) {
	t.Helper()
	s, err := Open(t.Context(), at(dir))
	check(t, err)
	publish(t, s, "m", 5)
	for i := range 5 {
		write(t, s, noting(fmt.Sprintf("record-%d;", i)))
	}
	check(t, s.Close())
}

// startOn does what a daemon's start does.
func startOn(t *testing.T, dir string) error {
	t.Helper()
	s, err := Open(t.Context(), at(dir))
	if err != nil {
		return err
	}
	defer func() { check(t, s.Close()) }()
	tokens, _, err := s.Machines(t.Context())
	if err == nil && len(tokens) > 0 {
		_, _, err = replay(t.Context(), s)
	}
	return err
}

func streamDir(dir, stream string) string {
	return filepath.Join(dir, "jetstream", "$G", "streams", stream)
}

func edit(t *testing.T, path string, change func([]byte) []byte) {
	t.Helper()
	content, err := os.ReadFile(path)
	check(t, err)
	check(t, os.WriteFile(path, change(content), 0o600))
}

func TestFlippedBitIsRefused(t *testing.T) {
	for stream, text := range map[string]string{eventsStream: "event-", journalStream: "record-"} {
		for _, which := range []string{"0", "2", "4"} {
			for _, killed := range []bool{false, true} {
				t.Run(fmt.Sprint(text, which, " killed ", killed), func(t *testing.T) {
					t.Parallel()
					dir := t.TempDir()
					grow(t, dir)
					blocks := filepath.Join(streamDir(dir, stream), "msgs")
					edit(t, filepath.Join(blocks, "1.blk"), func(block []byte) []byte {
						block[bytes.Index(block, []byte(text+which))] ^= 4
						return block
					})
					if killed { // the server then has no summary to trust, and cuts the block
						check(t, os.Remove(filepath.Join(blocks, indexFile)))
					}
					_, err := Verify(t.Context(), at(dir))
					wantDamage(t, err)
					wantDamage(t, startOn(t, dir))
					wantDamage(t, startOn(t, dir))
				})
			}
		}
	}
}

func TestOldTruncatedOrLostStreamIsRefused(t *testing.T) {
	for _, stream := range []string{eventsStream, journalStream} {
		for name, harm := range map[string]func(t *testing.T, now, old string){
			"old copy": func(t *testing.T, now, old string) {
				check(t, os.RemoveAll(now))
				check(t, os.CopyFS(now, os.DirFS(old)))
			},
			"truncated": func(t *testing.T, now, _ string) {
				edit(t, filepath.Join(now, "msgs", "1.blk"), func(block []byte) []byte { return block[:len(block)-20] })
			},
			"lost": func(t *testing.T, now, _ string) { check(t, os.RemoveAll(now)) },
		} {
			t.Run(stream+" "+name, func(t *testing.T) {
				t.Parallel()
				dir, old := t.TempDir(), t.TempDir()
				grow(t, dir)
				check(t, os.CopyFS(old, os.DirFS(dir)))
				grow(t, dir)
				check(t, startOn(t, dir))
				harm(t, streamDir(dir, stream), streamDir(old, stream))
				wantDamage(t, startOn(t, dir))
			})
		}
	}
}

func TestReusedSequenceIsRefused(t *testing.T) {
	t.Parallel()
	dir, other := t.TempDir(), t.TempDir()
	grow(t, dir)
	grow(t, other)
	grow(t, other)
	check(t, os.RemoveAll(streamDir(dir, eventsStream)))
	check(t, os.CopyFS(streamDir(dir, eventsStream), os.DirFS(streamDir(other, eventsStream))))
	wantDamage(t, startOn(t, dir))
}

func TestNewerMarkIsRefused(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, markFile), []byte(`{"format": 2, "heads": []}`), 0o600))
	if err := startOn(t, dir); err == nil || !strings.Contains(err.Error(), "newer leeway") {
		t.Errorf("start: %v, want a call for a newer leeway", err)
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("still waiting until %s", what)
		}
	}
}

func TestLossWhileServingStopsTheStore(t *testing.T) {
	s := open(t)
	publish(t, s, "m", 3)
	check(t, s.events.DeleteMsg(t.Context(), 2))
	eventually(t, "health fails", func() bool { return s.Health() != nil })
	wantDamage(t, s.Health())
	_, err := s.NextEvent(t.Context(), "m", 1)
	wantDamage(t, err)
}

func TestFullDiskRefusesAndResumes(t *testing.T) {
	s := open(t)
	s.stopPatrol()
	var free atomic.Uint64
	s.disk.room = func(string) (uint64, uint64, error) { return free.Load(), 1 << 40, nil }
	j := write(t, s, noting("a"))
	publish(t, s, "m", 1)

	s.patrol(t.Context())
	if err := s.Health(); err == nil || !strings.Contains(err.Error(), "is full") {
		t.Errorf("Health = %v, want a full disk", err)
	}
	_, err := s.js.Publish(t.Context(), events.EventSubject("m", events.Release), nil)
	if err == nil || j.Append(t.Context(), noting("b")) == nil {
		t.Error("a write was acknowledged")
	}

	free.Store(1 << 30)
	s.patrol(t.Context())
	check(t, s.Health())
	write(t, s, noting("c"))
	wantReplay(t, s, "ac")
	if seq := publish(t, s, "m", 1); seq != 2 {
		t.Errorf("the next event is %d, want 2", seq)
	}
}
