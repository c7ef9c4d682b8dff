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
	check := &cobra.Command{
		Use:   "check",
		Short: "Name every bad setting, or show each value and where it came from",
		Long: `Check the configuration file and the LEEWAY_* variables as "leeway serve" does at its
start. Name all that is wrong and exit 2, or show the values in force. No secret is shown.`,
		Example: example,
		Args:    cobra.NoArgs,
		RunE:    checkConfig,
	}
	addAccessFlags(check)
	group.AddCommand(check, newConfigNATSCommand())
	return group
}

func newConfigNATSCommand() *cobra.Command {
	var mqtt bool
	cmd := &cobra.Command{
		Use:   "nats",
		Short: "Print the accounts that enforce the users' roles on your own NATS server",
		Long: `Print the accounts block of a NATS server's configuration: one account for the
daemons, and one for each configured user. In the place of each password stands a
variable, which the server reads from its environment.`,
		Example: "  leeway config nats --config plant.yaml > accounts.conf",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := loadConfig(cmd)
			if err == nil {
				_, err = fmt.Fprint(cmd.OutOrStdout(), cfg.Access.Accounts(mqtt))
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&mqtt, "mqtt", false, "give each user the JetStream that MQTT sessions need")
	return cmd
}

func checkConfig(cmd *cobra.Command, _ []string) error {
	cfg, values, err := config.Explain(cmd.Flags())
	if err == nil {
		err = cfg.CheckServing()
	}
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

// addAccessFlags gives a command the daemon's flags for listening and for connecting.
func addAccessFlags(cmd *cobra.Command) {
	config.AddFlags(cmd.Flags(), append(config.ListenKeys(), config.ConnectKeys()...)...)
}

func loadServingConfig(cmd *cobra.Command) (config.Config, error) {
	cfg, err := loadConfig(cmd)
	if err != nil {
		return cfg, err
	}
	return cfg, badInput(cfg.CheckServing())
}

func loadConfig(cmd *cobra.Command) (config.Config, error) {
	cfg, err := config.Load(cmd.Flags())
	return cfg, badInput(err)
}
