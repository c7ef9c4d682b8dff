package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/leeway-scheduling/leeway/events"
)

func init() { commands = append(commands, newLoadCommand) }

// A loadReport tells of the machines that took their orders, and of those that did not.
type loadReport struct {
	Machines []events.Loaded          `json:"machines"`
	Failed   map[string]*events.Error `json:"failed,omitempty"`
}

func newLoadCommand() *cobra.Command {
	var sync bool
	cmd := &cobra.Command{
		Use:   "load FILE",
		Short: "Bring a daemon's order book up to date from a file",
		Long: `Send an orders file to a running daemon. New rows are added, changed rows are revised, and the rows of
finished jobs are skipped, so it is safe to load a file again. Each machine takes all its rows or none,
and re-solves at most once. A machine that the file does not name is left alone, also with --sync.`,
		Example: `  leeway load orders.csv
  leeway load orders.csv --sync`,
		Args: cobra.ExactArgs(1),
	}
	cmd.Flags().BoolVar(&sync, "sync", false, "also cancel the unstarted jobs of earlier loads that the file lacks")
	addFileFlags(cmd)
	return clientCommand(cmd, func(r *remote, args []string) error {
		book, err := readOrders(cmd, r.cfg, args[0])
		if err != nil {
			return err
		}
		for _, note := range book.Notes {
			fmt.Fprintln(cmd.ErrOrStderr(), printable(note))
		}
		requests, err := loadRequests(cmd, r.cfg, book)
		if err != nil {
			return err
		}
		if err := r.connect(); err != nil {
			return err
		}
		report, err := loadMachines(r, requests, sync)
		r.reported = true
		return errors.Join(err, show(r, report, writeLoadReport))
	})
}

// loadMachines goes on past a machine that refuses its rows, but not past a daemon that is gone.
func loadMachines(r *remote, requests map[string]events.LoadRequest, sync bool) (loadReport, error) {
	report := loadReport{Machines: []events.Loaded{}, Failed: map[string]*events.Error{}}
	var faults []error
	tokens := slices.Sorted(maps.Keys(requests))
	for i, token := range tokens {
		request := requests[token]
		request.Sync = sync
		loaded, err := call(r, r.Load, token, request)
		failure, failed := errors.AsType[*events.Error](err)
		if !failed {
			report.Machines = append(report.Machines, loaded)
			continue
		}
		report.Failed[token] = failure
		faults = append(faults, fmt.Errorf("%s: %w", token, err))
		if rest := tokens[i+1:]; failure.Code == events.Unavailable && len(rest) > 0 {
			faults = append(faults, fmt.Errorf("not sent: %s", strings.Join(rest, ", ")))
			break
		}
	}
	return report, errors.Join(faults...)
}

func writeLoadReport(w io.Writer, report loadReport) {
	for _, loaded := range report.Machines {
		fmt.Fprintf(w, "%s: %d added, %d revised, %d unchanged, %d skipped, %d cancelled\n",
			printable(loaded.Machine), loaded.Added, loaded.Revised, loaded.Unchanged, loaded.Skipped, loaded.Cancelled)
		if loaded.Skipped > 0 {
			fmt.Fprintf(w, "  skipped as finished: %s\n", listOf(loaded.SkippedJobs, loaded.Skipped))
		}
	}
}
