package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
)

// commands holds a constructor from each command's file.
var commands []func() *cobra.Command

const (
	exitOK       = 0
	exitFailure  = 1
	exitBadInput = 2
)

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "leeway",
		Short: "Tell each machine which job to run next, with a promise",
		Long: `Leeway tells each machine which job to run next, with a promise: whichever job
on its menu the shop picks, every job ends by its promised time, as long as dates
and durations stay inside their windows.

Orders come as CSV, xlsx or JSON, with a row for each job. The least is an id,
a processing time and a due, as a date or in minutes from now:

  id,machine,processing,due
  WO-1,lathe,45m,120`,
		Example: `  leeway demo
  leeway plan orders.csv
  leeway serve orders.csv`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("leeway {{.Version}}\n")
	config.AddFlags(root.PersistentFlags(), "config", "log.level", "log.format")
	for _, newCommand := range commands {
		root.AddCommand(newCommand())
	}
	return root
}

// execute runs one command line and returns its exit code.
func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRoot()
	root.SetArgs(append([]string{}, args...)) // Cobra takes nil to mean os.Args.
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	addCompletion(root, args...)
	started := false
	onStart(root, func() { started = true })

	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitOK
	}
	for line := range strings.Lines(err.Error()) {
		if line = strings.TrimSpace(line); line != "" {
			fmt.Fprintln(stderr, "leeway:", printable(line))
		}
	}
	switch {
	case !started:
		fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", cmd.CommandPath())
		return exitBadInput
	case isBadInput(err):
		return exitBadInput
	default:
		return exitFailure
	}
}

// onStart calls started when any command's own work begins. Cobra's errors have no
// type, but all that come before that moment are about usage.
func onStart(cmd *cobra.Command, started func()) {
	if work := cmd.RunE; work != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			started()
			return work(cmd, args)
		}
	} else if cmd.HasParent() && cmd.HasSubCommands() {
		// Left alone, a group answers an unknown subcommand with help and success.
		cmd.Args = cobra.NoArgs
		cmd.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
	}
	for _, sub := range cmd.Commands() {
		onStart(sub, started)
	}
}

type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

// badInput marks an error as one that the user must mend. Nil stays nil.
func badInput(err error) error {
	if err == nil {
		return nil
	}
	return inputError{err}
}

func isBadInput(err error) bool {
	if refusal, ok := errors.AsType[*events.Error](err); ok {
		switch refusal.Code {
		case events.BadRequest, events.UnknownMachine, events.UnknownJob, events.TooLarge:
			return true
		}
	}
	return errors.As(err, new(inputError))
}
