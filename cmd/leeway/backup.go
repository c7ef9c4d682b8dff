package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher"
)

func init() { commands = append(commands, newBackupCommand) }

func newBackupCommand() *cobra.Command {
	return storeCommand(&cobra.Command{
		Use:   "backup FILE",
		Short: "Write the store to a file, also while it serves",
		Long: `Copy the store in the data directory, or on the external server that --nats names,
verify the copy, and write it to FILE, which must not exist. The daemon may go on
serving. The copy is made beside FILE, and needs as much room there as the store takes.`,
		Example: "  leeway backup --data /var/lib/leeway monday.tar.gz",
		Args:    cobra.ExactArgs(1),
	}, "Backed up", dispatcher.Backup)
}

// storeCommand completes a command that works on the whole store, and on a file.
func storeCommand(cmd *cobra.Command, done string, work func(context.Context, config.Config, string) (dispatcher.Inventory, error)) *cobra.Command {
	config.AddFlags(cmd.Flags(), append(config.ConnectKeys(), "data", "nats")...)
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		cfg, err := loadConfig(cmd)
		if err != nil {
			return err
		}
		var file string
		if len(args) > 0 {
			if file = args[0]; file == "" {
				return badInput(errors.New("expected the name of a file"))
			}
		}
		found, err := work(cmd.Context(), cfg, file)
		if err != nil {
			return err
		}
		out := cmd.OutOrStdout()
		if *asJSON {
			return json.NewEncoder(out).Encode(found)
		}
		fmt.Fprintf(out, "%s. Machines: %d, records: %d, snapshots: %d, events: %d, alerts: %d.\n",
			done, found.Machines, found.Records, found.Snapshots, found.Events, found.Alerts)
		if found.BadSnapshots > 0 {
			fmt.Fprintf(out, "Bad snapshots: %d. No machine needs them, but check the disk.\n", found.BadSnapshots)
		}
		return nil
	}
	return cmd
}
