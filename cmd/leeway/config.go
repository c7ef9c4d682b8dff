package main

import (
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/leeway-scheduling/leeway/config"
)

func init() { commands = append(commands, newConfigCommand) }

func newConfigCommand() *cobra.Command {
	const example = `  leeway config check
  LEEWAY_GRACE=30m leeway config check --config plant.yaml`
	group := &cobra.Command{Use: "config", Short: "Check the configuration", Example: example}
	group.AddCommand(&cobra.Command{
		Use:   "check",
		Short: "Name every bad setting, or show each value and where it came from",
		Long: `Check the configuration file and the LEEWAY_* variables as every other command does
at its start. Name all that is wrong and exit 2, or show the values in force.`,
		Example: example,
		Args:    cobra.NoArgs,
		RunE:    checkConfig,
	})
	return group
}

func checkConfig(cmd *cobra.Command, _ []string) error {
	_, values, err := config.Explain(cmd.Flags())
	if err != nil {
		return badInput(err)
	}
	table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "KEY\tVALUE\tFROM")
	for _, value := range values {
		fmt.Fprintf(table, "%s\t%s\t%s\n", value.Key, printable(value.Text), printable(value.Origin))
	}
	fmt.Fprintln(table, "\nThe configuration is valid.")
	return table.Flush()
}

func loadConfig(cmd *cobra.Command) (config.Config, error) {
	cfg, err := config.Load(cmd.Flags())
	return cfg, badInput(err)
}
