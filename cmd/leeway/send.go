package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/orders"
)

func init() { commands = append(commands, newSendCommand) }

const sendHelp = `Report an event, and wait until the machine has applied or rejected it. MACHINE is a name or a token.

  release JOB      the job can start; also unblocks it
  start JOB        the job has started
  completion JOB   the job is finished
  down             the machine has stopped, perhaps --until some time
  up               the machine works again
  add JOB          a new job, with --processing, --due and any other column
  revise JOB       new values for some of a job's columns
  block JOB        the job cannot start until its next release
  abort JOB        the job's claim or start is undone
  cancel JOB       the job is withdrawn

` + timeHelp

// An eventForm holds an event as the command line gives it.
type eventForm struct {
	event      events.Event
	at         timeFlag
	dates      []dateField
	works      []workField
	attributes []string
	columns    *pflag.FlagSet
}

type dateField struct {
	given *timeFlag
	into  *plan.Date
	parse dateParser
}

type workField struct {
	given *workFlag
	into  *plan.Duration
}

func newSendCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "send MACHINE EVENT [JOB]",
		Short: "Report an event from the floor",
		Long:  sendHelp,
		Example: `  leeway send lathe release WO-7
  leeway send lathe down --until 45m
  leeway send lathe add RUSH-1 --processing 20m --due 2h --attribute customer=Acme`,
		Args:              cobra.RangeArgs(2, 3),
		ValidArgsFunction: completeEvent,
	}
	form := newEventForm(cmd.Flags())
	return clientCommand(cmd, func(r *remote, args []string) error {
		machine := args[0]
		if err := form.read(cmd.Flags(), args[1], args[2:]); err != nil {
			return badInput(err)
		}
		if err := r.connect(); err != nil {
			return err
		}
		if err := form.resolveTimes(r, machine); err != nil {
			return err
		}
		id, err := call(r, r.Apply, machine, form.event)
		if failure, ok := errors.AsType[*events.Error](err); ok && failure.Code != events.Unavailable {
			return fmt.Errorf("rejected: %w", err)
		}
		if err != nil {
			return fmt.Errorf("%w; to try again safely, add --id %s", err, id)
		}
		return show(r, events.Applied{ID: id}, func(w io.Writer, _ events.Applied) {
			fmt.Fprintln(w, printable(fmt.Sprintf("%s: applied %s", machine, strings.Join(args[1:], " "))))
		})
	})
}

func newEventForm(flags *pflag.FlagSet) *eventForm {
	form := &eventForm{columns: pflag.NewFlagSet("columns", pflag.ContinueOnError)}
	e := &form.event
	flags.StringVar(&e.ID, "id", "", "the event's `ID`; a repeated one is applied once")
	flags.Var(&form.at, "at", "when it happened (default: now); other durations from now count from this")
	flags.IntVar(&e.Attempt, "attempt", 0, "which attempt of the job is meant (default: the latest)")
	form.date(flags, &e.Until, parseMoment, "until", "the estimated end of a down")

	form.defineColumns(form.columns)
	form.columns.StringArrayVar(&form.attributes, "attribute", nil, "`NAME=TEXT` to keep with the job; repeatable")
	flags.AddFlagSet(form.columns)
	addTimeFlags(flags)
	return form
}

func (f *eventForm) defineColumns(columns *pflag.FlagSet) {
	e := &f.event
	f.date(columns, &e.Release, orders.ParseDate, "release", "when the job is expected to be ready")
	f.date(columns, &e.ReleaseMin, orders.ParseDate, "release-min", "its earliest release")
	f.date(columns, &e.ReleaseMax, orders.ParseDate, "release-max", "its latest release")
	f.date(columns, &e.Due, orders.ParseDue, "due", "when the job is due")
	f.date(columns, &e.DueMin, orders.ParseDue, "due-min", "its earliest due")
	f.date(columns, &e.DueMax, orders.ParseDue, "due-max", "its latest due")
	f.work(columns, &e.Processing, "processing", "how long the job is expected to take, such as 90 or 1h30m")
	f.work(columns, &e.ProcessingMin, "processing-min", "its shortest processing")
	f.work(columns, &e.ProcessingMax, "processing-max", "its longest processing")
	f.work(columns, &e.Setup, "setup", "the setup, paid unless the previous job had the same family")
	columns.StringVar(&e.Family, "family", "", "the job's `FAMILY`")
}

func (f *eventForm) date(flags *pflag.FlagSet, into *plan.Date, parse dateParser, name, usage string) {
	given := new(timeFlag)
	f.dates = append(f.dates, dateField{given, into, parse})
	flags.Var(given, name, usage)
}

func (f *eventForm) work(flags *pflag.FlagSet, into *plan.Duration, name, usage string) {
	given := new(workFlag)
	f.works = append(f.works, workField{given, into})
	flags.Var(given, name, usage)
}

// addTimeFlags defines the settings that the form's times are read by.
func addTimeFlags(flags *pflag.FlagSet) {
	config.AddFlags(flags, "timezone", "date-order", "day-hours")
}

// read takes the event's word and its job, and refuses whatever the event would ignore.
func (f *eventForm) read(flags *pflag.FlagSet, word string, job []string) error {
	e := &f.event
	switch {
	case slices.Contains([]events.Type{events.Release, events.Start, events.Completion}, events.Type(word)):
		e.Type = events.Type(word)
	case slices.Contains([]events.Kind{events.Down, events.Up, events.Add, events.Revise, events.Block, events.Abort, events.Cancel}, events.Kind(word)):
		e.Type, e.Kind = events.Disruption, events.Kind(word)
	default:
		return fmt.Errorf("unknown event %.60q: expected release, start, completion, down, up, add, revise, block, abort or cancel", word)
	}
	switch ofMachine := e.Kind == events.Down || e.Kind == events.Up; {
	case ofMachine && (len(job) > 0 || flags.Changed("attempt")):
		return fmt.Errorf("%s is about the machine, and takes no job", word)
	case !ofMachine && len(job) == 0:
		return fmt.Errorf("%s needs a job: leeway send MACHINE %s JOB", word, word)
	case flags.Changed("until") && e.Kind != events.Down:
		return errors.New("--until goes only with down")
	case !ofMachine:
		e.Job = job[0]
	}
	return f.readColumns()
}

func (f *eventForm) readColumns() (err error) {
	e := &f.event
	f.columns.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed && e.Kind != events.Add && e.Kind != events.Revise {
			err = fmt.Errorf("--%s goes only with add and revise", flag.Name)
		}
	})
	e.Attributes = map[string]string{}
	for _, pair := range f.attributes {
		name, text, found := strings.Cut(pair, "=")
		if !found || name == "" {
			return fmt.Errorf("--attribute %.60q: expected NAME=TEXT", pair)
		}
		e.Attributes[name] = text
	}
	return err
}

func (f *eventForm) resolveTimes(r *remote, machine string) (err error) {
	if f.event.At, err = r.date(f.at, machine); err != nil {
		return err
	}
	for _, field := range f.dates {
		if *field.into, err = r.dateBy(field.parse, *field.given, machine, f.event.At); err != nil {
			return err
		}
	}
	for _, field := range f.works {
		if *field.into, err = r.work(*field.given, machine); err != nil {
			return err
		}
	}
	return nil
}
