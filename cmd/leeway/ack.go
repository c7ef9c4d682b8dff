package main

import (
	"fmt"
	"regexp"

	"github.com/spf13/cobra"

	"github.com/leeway-scheduling/leeway/events"
)

func init() { commands = append(commands, newAckCommand) }

var alertID = regexp.MustCompile(`^(.+)-[0-9]+$`)

func newAckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "ack ALERT",
		Short: "Acknowledge an alert",
		Long: `Acknowledge an alert, so that others see that it is in hand. It fires on until its cause has gone.
ALERT is the id that "leeway status" and "leeway watch" show: the machine's token and a number.`,
		Example: "  leeway ack lathe-3",
		Args:    cobra.ExactArgs(1),
	}
	return clientCommand(cmd, func(r *remote, args []string) error {
		parts := alertID.FindStringSubmatch(args[0])
		if parts == nil {
			return badInput(fmt.Errorf("%.60q is not an alert's id: expected a machine's token and a number, such as lathe-3", args[0]))
		}
		if err := r.connect(); err != nil {
			return err
		}
		alert, err := call(r, r.Ack, parts[1], events.AckRequest{Alert: args[0]})
		if err != nil {
			return err
		}
		return show(r, alert, writeAlert)
	})
}
