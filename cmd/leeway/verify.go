package main

import (
	"github.com/spf13/cobra"

	"github.com/leeway-scheduling/leeway/dispatcher"
)

func init() { commands = append(commands, newVerifyCommand) }

func newVerifyCommand() *cobra.Command {
	return storeCommand(&cobra.Command{
		Use:   "verify [FILE]",
		Short: "Check the store, or a backup, for damage",
		Long: `Check every event, record and snapshot of the backup in FILE, or else of the store
in the data directory or on the external server that --nats names. It works on a copy
in the temporary directory, so it changes nothing and the daemon may go on serving.
It exits with 1 if anything is lost.`,
		Example: "  leeway verify --data /var/lib/leeway\n  leeway verify monday.tar.gz",
		Args:    cobra.MaximumNArgs(1),
	}, "Sound", dispatcher.Verify)
}
