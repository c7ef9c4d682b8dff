package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/leeway-scheduling/leeway/events"
)

func init() { commands = append(commands, newWatchCommand) }

// A sighting is one line of "watch --json". Exactly one of its fields is set.
type sighting struct {
	Decision *events.Decision `json:"decision,omitempty"`
	Alert    *events.Alert    `json:"alert,omitempty"`
}

func newWatchCommand() *cobra.Command {
	var kept bool
	cmd := &cobra.Command{
		Use:   "watch [MACHINE]",
		Short: "Follow decisions and alerts as they happen",
		Long: `Print the alerts that are firing, and then every decision and alert until interrupted, for all
machines or for one. MACHINE is a name or a token. With --json, each line is {"decision": ...} or {"alert": ...}.`,
		Example: `  leeway watch
  leeway watch lathe --kept`,
		Args: cobra.MaximumNArgs(1),
	}
	cmd.Flags().BoolVar(&kept, "kept", false, "begin with all the alerts that the daemon has kept")
	return clientCommand(cmd, func(r *remote, args []string) error {
		if err := r.connect(); err != nil {
			return err
		}
		machine := events.AnyMachine
		if len(args) > 0 {
			machine = args[0]
		}
		if err := follow(r, machine, kept); cmd.Context().Err() == nil {
			return err
		}
		return nil
	})
}

func follow(r *remote, machine string, kept bool) error {
	ctx, stop := context.WithCancel(r.cmd.Context())
	defer stop()
	decisions, err := r.WatchDecisions(ctx, machine)
	if err != nil {
		return err
	}
	watchAlerts := r.WatchAlerts
	if kept {
		watchAlerts = r.WatchKeptAlerts
	}
	alerts, err := watchAlerts(ctx, machine)
	if err != nil {
		return err
	}
	// Asked for after subscribing, so that none falls between the two.
	firing, err := firingAlerts(r, machine)
	if err != nil {
		return err
	}
	fmt.Fprintln(r.cmd.ErrOrStderr(), "Watching. Press Ctrl-C to stop.")
	if kept {
		firing = nil
	}
	return showSightings(r, firing, decisions, alerts)
}

func firingAlerts(r *remote, machine string) ([]events.Alert, error) {
	if machine != events.AnyMachine {
		status, err := call(r, r.StatusPage, machine, events.StatusRequest{Limit: 1})
		return status.Alerts, err
	}
	machines, err := r.machines()
	var alerts []events.Alert
	for _, status := range machines {
		alerts = append(alerts, status.Alerts...)
	}
	return alerts, err
}

func showSightings(r *remote, firing []events.Alert, decisions <-chan events.Decision, alerts <-chan events.Alert) error {
	shown := map[string]int{}
	for _, alert := range firing {
		shown[alert.ID] = alert.Revision
		if err := show(r, sighting{Alert: &alert}, writeSighting); err != nil {
			return err
		}
	}
	for {
		var seen sighting
		open := false
		select {
		case decision, ok := <-decisions:
			seen.Decision, open = &decision, ok
		case alert, ok := <-alerts:
			seen.Alert, open = &alert, ok
		}
		if !open {
			return errors.New("the connection to NATS was closed")
		}
		if seen.Alert != nil && seen.Alert.Revision <= shown[seen.Alert.ID] {
			continue
		}
		if err := show(r, seen, writeSighting); err != nil {
			return err
		}
	}
}

func writeSighting(w io.Writer, seen sighting) {
	if decision := seen.Decision; decision != nil {
		fmt.Fprintf(w, "%s  %s: %s\n  %s\n", dateText(decision.At), printable(decision.Machine), actionText(*decision), printable(decision.Explanation))
		return
	}
	fmt.Fprintf(w, "%s  ", dateText(seen.Alert.At))
	writeAlert(w, *seen.Alert)
}
