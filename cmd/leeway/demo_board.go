package main

import (
	"context"
	"fmt"
	"io"
	"net"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/sim"
	"github.com/leeway-scheduling/leeway/events/client"
)

const (
	// headStart is the minutes that are worked at once, so that there is something to see.
	headStart = 80
	// demoPace is how long each later minute takes.
	demoPace = 2 * time.Second
)

// showBoard keeps a simulated shop at work until ctx ends.
func showBoard(ctx context.Context, out io.Writer, address string) error {
	cfg, err := config.Default().WithCalendar(sim.ShowroomHours())
	if err != nil {
		return err
	}
	cfg.Handover = sim.ShowroomHandover
	if cfg.HTTP, err = freeAddress(address); err != nil {
		return err
	}
	return withConfiguredDaemon(ctx, cfg, func(url string) error {
		conn, err := nats.Connect(url)
		if err != nil {
			return fmt.Errorf("connecting to the demo's daemon: %w", err)
		}
		defer conn.Close()
		timeline := cfg.Timeline("")
		year, month, day := time.Now().In(timeline.Zone).Date()
		timeline.Zero = time.Date(year, month, day, 6, 0, 0, 0, timeline.Zone)
		shop := sim.NewShowroom(client.New(conn), timeline)
		for range headStart {
			if err := shop.Step(ctx); err != nil {
				return err
			}
		}
		fmt.Fprintf(out, "The board is at http://%s\n\nSix simulated machines are at work, and a minute passes every %s. Complete a job, report\n"+
			"a breakdown or add a rush order, and the shop goes on from there. Ctrl-C ends the demo.\n", cfg.HTTP, demoPace)
		for err == nil {
			select {
			case <-time.After(demoPace):
				err = shop.Step(ctx)
			case <-ctx.Done():
				return nil
			}
		}
		return err
	})
}

// freeAddress returns the usual address, or another port if that is taken.
func freeAddress(usual string) (string, error) {
	listener, err := net.Listen("tcp", usual)
	if err != nil {
		listener, err = net.Listen("tcp", "127.0.0.1:0")
	}
	if err != nil {
		return "", fmt.Errorf("finding a port for the board: %w", err)
	}
	return listener.Addr().String(), listener.Close()
}
