package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher"
	"github.com/leeway-scheduling/leeway/dispatcher/sim"
	"github.com/leeway-scheduling/leeway/events/client"
)

func init() { commands = append(commands, newDemoCommand) }

// demoLimit ends a demo whose daemon has stopped answering.
const demoLimit = time.Minute

func newDemoCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "demo",
		Short: "Watch a real daemon dispatch one shift of a simulated shop",
		Long: `Start a real daemon on a free port with a temporary store, and play one shift of a small machine shop
against it over NATS. Only what happens on the floor is scripted: the plans, picks and alerts are the
daemon's. The demo reads no configuration and leaves nothing behind.`,
		Example: "  leeway demo",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx, cancel := context.WithTimeout(cmd.Context(), demoLimit)
			defer cancel()
			err := withTemporaryDaemon(ctx, func(url string) error { return playDemo(ctx, newPage(cmd.OutOrStdout()), url) })
			if cmd.Context().Err() != nil {
				return nil
			}
			return err
		},
	}
}

// withTemporaryDaemon serves on the events clock while use runs, and then removes the store.
func withTemporaryDaemon(ctx context.Context, use func(url string) error) (err error) {
	cfg := config.Default()
	cfg.Listen, cfg.HTTP, cfg.Clock = "127.0.0.1:0", config.Off, config.EventClock
	if cfg.Data, err = os.MkdirTemp("", "leeway-demo-"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(cfg.Data)) }()

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	ready, stopped := make(chan string, 1), make(chan error, 1)
	go func() {
		stopped <- dispatcher.Serve(ctx, cfg, dispatcher.Options{Log: zerolog.Nop(), Ready: func(url string) { ready <- url }})
	}()
	select {
	case url := <-ready:
		err = use(url)
		stop()
		return errors.Join(err, <-stopped)
	case err := <-stopped:
		return errors.Join(errors.New("the daemon did not start"), err)
	}
}

func playDemo(ctx context.Context, page *page, url string) error {
	conn, err := nats.Connect(url)
	if err != nil {
		return fmt.Errorf("connecting to the demo's daemon: %w", err)
	}
	defer conn.Close()
	year, month, day := time.Now().Date()
	shop := sim.Workshop(time.Date(year, month, day, 6, 0, 0, 0, time.Local))
	daemon := client.New(conn)
	story := newStory(page, daemon, shop)
	story.begin(ctx, url)
	if _, err := sim.Play(ctx, shop, daemon, func(step sim.Step) error { return story.tell(ctx, step) }); err != nil {
		return err
	}
	return errors.Join(story.sumUp(ctx), page.err)
}
