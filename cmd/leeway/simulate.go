package main

import (
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/sim"
	"github.com/leeway-scheduling/leeway/plan"
)

func init() { commands = append(commands, newSimulateCommand) }

const simulateHelp = `Play an orders file through many seeded scenarios, with releases and durations drawn from
their windows, and compare Leeway with other ways to dispatch. FILE is CSV, xlsx or JSON,
or - for standard input. The same file, flags and seed give the same figures; for
dated orders that takes --now.

With --nats, the scenarios are also played by controllers against that daemon, on new
machines whose names begin with --prefix. A daemon on the wall clock is played in real
time. Accelerated time needs one that was started with --clock events.`

// A simulation is what the command line asks for.
type simulation struct {
	study     sim.Study
	breakdown durationFlag
	stage     sim.Stage
}

func newSimulateCommand() *cobra.Command {
	var s simulation
	cmd := &cobra.Command{
		Use:   "simulate FILE",
		Short: "Compare Leeway with a due-date list and others, on your orders",
		Long:  simulateHelp,
		Example: `  leeway simulate orders.csv
  leeway simulate orders.csv --breakdowns 1 --breakdown-length 90m --overruns 0.1
  leeway simulate orders.csv --nats nats://127.0.0.1:4222 --speed 600`,
		Args: func(cmd *cobra.Command, args []string) error {
			return errors.Join(new(reportFlags).check(cmd, args), s.check(cmd))
		},
	}
	flags, trouble := cmd.Flags(), &s.study.Trouble
	flags.IntVar(&s.study.Runs, "runs", 0, "play `N` scenarios of each machine (default: 200, fewer for a big file, and 1 with --nats)")
	flags.Uint64Var(&s.study.Seed, "seed", 1, "the seed `N` of the first scenario")
	flags.Float64Var(&trouble.Overruns, "overruns", 0, "the `SHARE` of jobs, from 0 to 1, that take up to twice their longest processing")
	flags.Float64Var(&trouble.NoShows, "no-shows", 0, "the `SHARE` of awaited jobs, from 0 to 1, whose material never comes")
	flags.IntVar(&trouble.Breakdowns, "breakdowns", 0, "break each machine down `N` times")
	flags.Var(&s.breakdown, "breakdown-length", "how long each breakdown lasts (default 1h)")
	flags.IntVar(&trouble.RushOrders, "rush-orders", 0, "give each machine `N` rush orders")
	flags.Float64Var(&s.stage.Speed, "speed", 0, "with --nats, play `N` times faster than real time (default: as fast as the daemon's clock allows)")
	flags.StringVar(&s.stage.Prefix, "prefix", "", "with --nats, begin the machines' names with `TEXT` (default: sim- and a random word)")
	config.AddFlags(flags, "target", "promise", "menu", "replan", "releases", "handover", "tolerance", "grace")
	addFileFlags(cmd)
	clientCommand(cmd, s.run)
	flags.Lookup("nats").Usage = "also play against the daemon at `URL`; a configured one is never played"
	return cmd
}

func (s *simulation) check(cmd *cobra.Command) error {
	given := cmd.Flags().Changed
	switch {
	case !given("nats") && (given("speed") || given("prefix")):
		return errors.New("--speed and --prefix go only with --nats URL")
	case given("nats") && cmd.Flags().Lookup("nats").Value.String() == "":
		return errors.New("--nats: expected the URL of the daemon to play against")
	case given("speed") && !(s.stage.Speed > 0):
		return fmt.Errorf("--speed %v: expected a number above zero", s.stage.Speed)
	case given("breakdown-length") && !given("breakdowns"):
		return errors.New("--breakdown-length goes only with --breakdowns N")
	}
	return nil
}

func (s *simulation) run(r *remote, args []string) error {
	book, err := s.prepare(r.cmd, args[0])
	if err != nil {
		return err
	}
	report := newSimulationReport(book, s.study, r.cfg)
	if r.cmd.Flags().Changed("nats") {
		if err := s.rehearse(r, book, &report); err != nil {
			return err
		}
	}
	stop := s.showProgress(r.cmd, "in memory")
	scores, err := sim.Compare(r.cmd.Context(), book, r.cfg, s.study)
	stop()
	if err != nil {
		return err
	}
	report.Policies = append(report.Policies, scores...)
	return show(r, report, writeSimulation)
}

// prepare reads the orders, and settles what depends on them.
func (s *simulation) prepare(cmd *cobra.Command, path string) (sim.Shop, error) {
	file, err := readShop(cmd, path, reportFlags{})
	if err != nil {
		return sim.Shop{}, err
	}
	if now, plain := file.cfg.Now.Plain(); plain && now != 0 {
		return sim.Shop{}, badInput(fmt.Errorf("--now %s: orders in plain numbers are simulated from time 0", file.cfg.Now))
	}
	for _, note := range file.book.Notes {
		fmt.Fprintln(cmd.ErrOrStderr(), printable(note))
	}
	book, given := simulatedShop(file, cmd.Flags().Changed("nats")), cmd.Flags().Changed
	if !given("runs") {
		if s.study.Runs = sim.DefaultRuns(book); given("nats") {
			s.study.Runs = 1
		}
	}
	const hour plan.Time = 3_600_000
	if s.study.Trouble.BreakdownLength = hour; given("breakdown-length") {
		if s.study.Trouble.BreakdownLength, err = book.Timeline.Duration(plan.Duration(s.breakdown)); err != nil {
			return sim.Shop{}, badInput(fmt.Errorf("--breakdown-length: %w", err))
		}
	}
	if err := s.study.Check(book, file.cfg); err != nil {
		return sim.Shop{}, badInput(err)
	}
	_, err = sim.Draw(book, s.study.Trouble, s.study.Seed) // finds any order that is at fault
	return book, badInput(err)
}

func simulatedShop(file *shopFile, onDaemon bool) sim.Shop {
	book := sim.Shop{Timeline: file.timeline}
	for _, written := range file.book.Machines {
		configuredAs := written.Name
		if onDaemon {
			configuredAs = "" // under their new names, the daemon gives all the shop-wide settings
		}
		machine := sim.Machine{Name: written.Name, Timeline: new(file.settingOf(configuredAs).Timeline)}
		for _, order := range written.Orders {
			machine.Jobs = append(machine.Jobs, sim.Job{Order: order})
		}
		book.Machines = append(book.Machines, machine)
	}
	return book
}

func (s *simulation) rehearse(r *remote, book sim.Shop, report *simulationReport) error {
	if err := r.connect(); err != nil {
		return err
	}
	if s.stage.Client, s.stage.Timeout = r.Client, r.timeout; s.stage.Prefix == "" {
		s.stage.Prefix = "sim-" + strings.ToLower(rand.Text()[:5]) + "-"
	}
	s.stage.Opened = func(eventClock bool) {
		pace := "in real time, as the daemon is on the wall clock (accelerated time needs --clock events)"
		if eventClock && s.stage.Speed > 0 {
			pace = fmt.Sprintf("at %v times real time", s.stage.Speed)
		} else if eventClock {
			pace = "as fast as the daemon answers"
		}
		fmt.Fprintf(r.cmd.ErrOrStderr(), "Playing the machines %s* %s.\n", printable(s.stage.Prefix), pace)
	}
	defer s.showProgress(r.cmd, "against the daemon")()
	score, err := sim.Rehearse(r.cmd.Context(), book, s.study, s.stage)
	report.Prefix, report.Policies = s.stage.Prefix, []sim.Score{score}
	return err
}

// showProgress follows the study on a terminal.
func (s *simulation) showProgress(cmd *cobra.Command, where string) (stop func()) {
	if !writesToTerminal(cmd.ErrOrStderr()) {
		return func() {}
	}
	var percent atomic.Int64
	s.study.Progress = func(share float64) { percent.Store(int64(100 * share)) }
	return showProgress(cmd.ErrOrStderr(), func() string { return fmt.Sprintf("%d%% played %s", percent.Load(), where) })
}
