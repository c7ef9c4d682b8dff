package main

import (
	"github.com/spf13/cobra"

	"github.com/leeway-scheduling/leeway/events"
)

func init() { commands = append(commands, newReplanCommand) }

func newReplanCommand() *cobra.Command {
	var at timeFlag
	cmd := &cobra.Command{
		Use:   "replan [MACHINE]",
		Short: "Re-solve a machine's unstarted jobs",
		Long: `Re-solve a machine's unstarted jobs, and show its status. Promises that move are reported in an alert.
MACHINE is a name or a token, and may be left out if the daemon has only one, or one called main.`,
		Example: "  leeway replan lathe",
		Args:    cobra.MaximumNArgs(1),
	}
	cmd.Flags().Var(&at, "at", "the machine's time, under the events clock")
	return clientCommand(cmd, func(r *remote, args []string) error {
		machine, err := r.connectTo(args)
		if err != nil {
			return err
		}
		var request events.ReplanRequest
		if request.At, err = r.date(at, machine); err != nil {
			return err
		}
		status, err := call(r, r.Replan, machine, request)
		if err != nil {
			return err
		}
		return show(r, status, writeMachine)
	})
}
