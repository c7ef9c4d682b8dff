package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/leeway-scheduling/leeway/events"
)

func init() { commands = append(commands, newNextCommand) }

func newNextCommand() *cobra.Command {
	var request events.NextRequest
	var at timeFlag
	cmd := &cobra.Command{
		Use:   "next [MACHINE]",
		Short: "Ask what a machine should run, and claim the job",
		Long: `Ask what a machine should run. The job is claimed: it counts as running from then on.
MACHINE is a name or a token, and may be left out if the daemon has only one, or one called main.

` + timeHelp,
		Example: `  leeway next lathe
  leeway next lathe --completed WO-7
  leeway next lathe --peek`,
		Args: cobra.MaximumNArgs(1),
	}
	cmd.Flags().StringVar(&request.Completed, "completed", "", "report this `JOB` as finished first")
	cmd.Flags().StringVar(&request.Job, "job", "", "claim this `JOB` of the menu in place of the pick")
	cmd.Flags().BoolVar(&request.Peek, "peek", false, "claim nothing")
	cmd.Flags().StringVar(&request.ID, "id", "", "the request's `ID`; a repeated one gets its first answer again")
	cmd.Flags().IntVar(&request.Limit, "limit", 0, "how many jobs of the menu to list (default 20)")
	cmd.Flags().Var(&at, "at", "the machine's time, under the events clock")
	return clientCommand(cmd, func(r *remote, args []string) error {
		machine, err := r.connectTo(args)
		if err != nil {
			return err
		}
		if request.At, err = r.date(at, machine); err != nil {
			return err
		}
		decision, err := call(r, r.Next, machine, request)
		if refusal, ok := errors.AsType[*events.Error](err); ok && !r.json {
			writeJobsAtRisk(r.out, refusal.Jobs, len(refusal.Jobs))
		}
		if err != nil {
			return err
		}
		return show(r, decision, writeDecision)
	})
}
