package main

import (
	"github.com/spf13/cobra"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher"
)

func init() { commands = append(commands, newRestoreCommand) }

func newRestoreCommand() *cobra.Command {
	cmd := storeCommand(&cobra.Command{
		Use:   "restore FILE",
		Short: "Make a new store from a backup",
		Long: `Verify the backup in FILE, and make it the store of the data directory, or of the
external server that --nats names. A store that is there already is never replaced.

What happened after the backup is forgotten: report the jobs that have run since,
before the controllers ask for more.`,
		Example: "  leeway restore --data /var/lib/leeway monday.tar.gz",
		Args:    cobra.ExactArgs(1),
	}, "Restored", dispatcher.Restore)
	config.AddFlags(cmd.Flags(), "replicas")
	return cmd
}
