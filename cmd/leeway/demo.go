package main

import (
	"context"
	"errors"
	"fmt"
	"io"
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
	var board bool
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Watch a real daemon dispatch one shift of a simulated shop",
		Long: `Start a real daemon on a free port with a temporary store, and play one shift of a small machine shop
against it over NATS. Only what happens on the floor is scripted: the plans, picks and alerts are the
daemon's. The demo reads no configuration and leaves nothing behind.

With --board, a simulated shop keeps working until you interrupt it, for you to watch and run in a browser.`,
		Example: "  leeway demo\n  leeway demo --board",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			var err error
			if board {
				err = showBoard(cmd.Context(), cmd.OutOrStdout(), config.Default().HTTP)
			} else {
				err = tellShift(cmd.Context(), cmd.OutOrStdout())
			}
			if cmd.Context().Err() != nil {
				return nil
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&board, "board", false, "keep the shop running, and serve the board on 127.0.0.1:8080 or a free port")
	return cmd
}

func tellShift(ctx context.Context, out io.Writer) error {
	ctx, cancel := context.WithTimeout(ctx, demoLimit)
	defer cancel()
	return withTemporaryDaemon(ctx, func(url string) error { return playDemo(ctx, newPage(out), url) })
}

// withTemporaryDaemon is withConfiguredDaemon with the defaults, and no board.
func withTemporaryDaemon(ctx context.Context, use func(url string) error) error {
	cfg := config.Default()
	cfg.HTTP = config.Off
	return withConfiguredDaemon(ctx, cfg, use)
}

// withConfiguredDaemon serves on the events clock while use runs, and then removes the store.
func withConfiguredDaemon(ctx context.Context, cfg config.Config, use func(url string) error) (err error) {
	cfg.Listen, cfg.Clock = "127.0.0.1:0", config.EventClock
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
