package main

import (
	"github.com/spf13/cobra"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher"
)

func init() { commands = append(commands, newServeCommand) }

func newServeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve [FILE]",
		Short: "Dispatch jobs to machines over NATS",
		Long: `Run the dispatcher, with its own NATS server or on the one that --nats names.
The board, the health checks and the metrics are at the --http address.

FILE is loaded before any request is served. Everything is journalled before it
is answered, so a restart goes on where the last run stopped, and loads FILE
again only if it has changed. SIGTERM or Ctrl-C stops it cleanly.

Of the daemons of one group on one NATS server or cluster, one is active and the
others stand by. See docs/cluster.md.`,
		Example: `  leeway serve orders.csv
  leeway serve --data /var/lib/leeway --target on-time
  leeway serve --nats nats://127.0.0.1:4222`,
		Args: cobra.MaximumNArgs(1),
		RunE: serve,
	}
	config.AddFlags(cmd.Flags(), "data", "listen", "http", "mqtt", "http-hosts", "nats", "clock", "target", "promise", "menu",
		"replan", "releases", "handover", "tolerance", "grace",
		"uncertainty.release", "uncertainty.processing", "uncertainty.due",
		"retention", "replicas", "group.name", "group.machines", "group.lease")
	addAccessFlags(cmd)
	addFileFlags(cmd)
	return cmd
}

func serve(cmd *cobra.Command, args []string) error {
	cfg, err := loadServingConfig(cmd)
	if err != nil {
		return err
	}
	options := dispatcher.Options{Log: newLogger(cmd, cfg)}
	if len(args) > 0 {
		book, err := readOrders(cmd, cfg, args[0])
		if err != nil {
			return err
		}
		if options.Orders, err = loadRequests(cmd, cfg, book); err != nil {
			return err
		}
	}
	return dispatcher.Serve(cmd.Context(), cfg, options)
}
