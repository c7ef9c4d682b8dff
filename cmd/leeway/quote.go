package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/leeway-scheduling/leeway/events"
)

func init() { commands = append(commands, newQuoteCommand) }

func newQuoteCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "quote [MACHINE]",
		Short: "Ask when a new job could be promised",
		Long: `Ask for the earliest completion that can be promised for a new job without moving any
standing promise. Nothing is changed or reserved: "leeway send MACHINE add" places the order.
MACHINE is a name or a token, and may be left out if the daemon has only one, or one called main.

` + timeHelp,
		Example: `  leeway quote lathe --processing 45m
  leeway quote lathe --processing 45m --release 2h --due 8h`,
		Args: cobra.MaximumNArgs(1),
	}
	form := &eventForm{}
	form.defineColumns(cmd.Flags())
	addTimeFlags(cmd.Flags())
	cmd.Flags().Var(&form.at, "at", "the time to quote for, under the events clock")
	return clientCommand(cmd, func(r *remote, args []string) error {
		machine, err := r.connectTo(args)
		if err != nil {
			return err
		}
		if err := form.resolveTimes(r, machine); err != nil {
			return err
		}
		quote, err := call(r, r.Quote, machine, events.QuoteRequest{At: form.event.At, Columns: form.event.Columns})
		if err != nil {
			return err
		}
		return show(r, quote, func(w io.Writer, quote events.Quote) {
			fmt.Fprintln(w, printable(quote.Machine+": "+quote.Explanation))
		})
	})
}
